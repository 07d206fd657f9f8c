"""Suspension of payments, takeover, liquidation and the like (DFV-56 art. 13 to 15)."""
