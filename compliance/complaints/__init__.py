"""Complaints about an order (DFV-56 art. 10.5)."""
