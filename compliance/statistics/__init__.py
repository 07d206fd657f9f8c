"""The monthly bulletin, and pending commitments (DFV-56 art. 31)."""
