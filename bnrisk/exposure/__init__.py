"""From readings to shares of time and table loss."""
