"""ISO 20022 (DFV-56 art. 4.7.iii.b, 5 and 9.19)."""
