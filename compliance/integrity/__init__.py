"""Tamper evidence: the chain over the ledger and the trail, each close's seal, and checking them."""
