"""The sums that an agent owes its counterparty for settling late or defaulting (num. 21)."""
