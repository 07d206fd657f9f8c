"""Files that people upload and letters that the depository writes, kept with the case that they belong to."""
