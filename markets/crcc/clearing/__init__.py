"""Accepting Treasury loans and simultáneas, which then settle through the house."""
