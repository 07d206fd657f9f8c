"""What restricts a holding: pledges, and the measures of authorities."""
