"""The single writer that settles what is due."""
