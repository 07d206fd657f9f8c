"""Transfer orders, from intake to their end."""
