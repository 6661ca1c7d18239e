"""What-if runs: changes to a quarter, and their consequences up to a horizon."""
