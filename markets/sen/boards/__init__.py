"""The boards, the issues that trade on them, and the figures that the rulebook leaves to its manual."""
