"""Clients trade against the real processes, while those are killed under them."""
