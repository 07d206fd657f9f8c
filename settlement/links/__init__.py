"""Securities that leave for, or come from, another depository."""
