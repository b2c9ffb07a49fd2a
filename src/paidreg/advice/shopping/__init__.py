"""What to buy from a price list of sources, in money and in the table's own units."""
