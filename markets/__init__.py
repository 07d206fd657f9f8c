"""SEN and the CRCC: two systems that are clients of the depository."""
