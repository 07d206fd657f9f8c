"""Liquidity saving (DFV-56 art. 2): waiting orders that pay for each other settle together."""
