"""The windows of art. 3.7.1.1 and 4.7.1.1, and their extensions."""
