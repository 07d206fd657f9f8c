"""The consequences of a breach, and the yearly certification (DFV-56 art. 9.22, 28 and 29)."""
