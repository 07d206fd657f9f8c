"""An account's holdings and movements, for any dates (DFV-56 art. 3.8)."""
