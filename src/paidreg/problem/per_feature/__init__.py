"""The problem in which each feature has its own payment."""
