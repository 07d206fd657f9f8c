"""The processes and folders that a running depository needs. Importing these needs no settings."""
