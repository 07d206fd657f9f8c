"""Issues, the ledger, orders, the engine and the business day."""
