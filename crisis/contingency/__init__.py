"""Keeping the service going through a fault (DFV-56 art. 32A to 32C, and annex 3)."""
