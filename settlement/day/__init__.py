"""The business day, the calendar and the hours."""
