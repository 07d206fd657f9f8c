"""What each audience is told (DFV-56 art. 70 to 75)."""
