"""The plant file: its items, its rules and its data."""
