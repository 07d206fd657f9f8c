"""What follows a late delivery or payment, in either segment."""
