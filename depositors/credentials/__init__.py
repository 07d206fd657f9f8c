"""Machine credentials for the API."""
