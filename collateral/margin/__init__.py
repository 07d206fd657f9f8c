"""Margin on repos, simultáneas, loans and forward outrights (DFV-56 art. 26)."""
