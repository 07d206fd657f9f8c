"""Tariffs, and the monthly invoice (DFV-56 art. 27)."""
