"""Shares settle at another depository, so the house only records their obligations, deliveries and prices."""
