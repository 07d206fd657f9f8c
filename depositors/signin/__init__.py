"""Passwords, the second factor and sessions."""
