"""The ledger: every result ever recorded, and the readings behind it."""
