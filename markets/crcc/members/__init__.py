"""Members, their limits and their collateral, and the figures that the house sets."""
