"""Securities loans that the depository arranges, between depositors or from an issuer."""
