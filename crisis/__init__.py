"""Contingency, and the crisis protocol of the market's infrastructures."""
