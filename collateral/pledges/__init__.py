"""Pledges, and guarantees in favour of a market infrastructure (DFV-56 art. 25)."""
