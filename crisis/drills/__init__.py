"""The yearly tests of the protocol (DFV-56 art. 77)."""
