"""What restricts a holding: pledges, the measures of authorities, and margin."""
