"""One double-entry ledger for cash and for every securities sub-balance."""
