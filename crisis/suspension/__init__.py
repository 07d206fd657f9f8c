"""A crisis, from the suspension of the service to its day of return (DFV-56 art. 36 and annex 2)."""
