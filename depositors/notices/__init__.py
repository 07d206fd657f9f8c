"""What the depository tells its participants."""
