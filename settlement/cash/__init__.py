"""Funding cash accounts, and their projection to the close."""
