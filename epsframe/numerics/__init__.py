"""Series and numerical values of a result. Every number is a ball that contains the true value."""
