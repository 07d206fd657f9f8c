"""Warnings, suspensions and exclusion (num. 13 and 14)."""
