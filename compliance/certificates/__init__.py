"""Certificates and constancias (DFV-56 art. 2, 3.9 and 25)."""
