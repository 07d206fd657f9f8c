"""Embargoes and the like, and disputed balances (DFV-56 art. 12 to 14)."""
