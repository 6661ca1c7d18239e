"""Bayesian networks: their YAML, their tables, and questions put to them."""
