"""A person's requests about their own data (DFV-56 art. 10.8)."""
