"""What to pay for the features of a given table."""
