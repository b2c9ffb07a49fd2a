"""Ways to run a learner on an instance: step, exact, leap and fluid."""
