"""Preparing the return from a crisis (DFV-56 annex 2, part A)."""
