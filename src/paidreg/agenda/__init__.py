"""From a valid configuration to series of points, with their costs and their paths."""
