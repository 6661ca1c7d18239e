"""Each tube's life from several campaigns, after Belonsi et al. (2023). Only `network` imports JAX."""
