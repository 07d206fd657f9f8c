"""Daily prices, index values, and the arithmetic of a bond."""
