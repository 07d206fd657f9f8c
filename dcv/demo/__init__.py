"""A fictitious market, made through actions."""
