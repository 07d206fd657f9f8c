"""Who decides in a crisis, and how (DFV-56 art. 44 to 66)."""
