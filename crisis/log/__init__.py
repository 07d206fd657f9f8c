"""The log of a crisis (DFV-56 art. 71)."""
