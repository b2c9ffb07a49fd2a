"""From a valid configuration to points, jobs and their costs."""
