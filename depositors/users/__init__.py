"""People, their roles and their grants on accounts."""
