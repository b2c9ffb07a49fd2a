"""The generic cluster profile's side of a batch scheduler."""
