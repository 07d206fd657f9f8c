"""Deals: their orders in the depository, tickets, annulment, late settlement, and the daily bulletin."""
