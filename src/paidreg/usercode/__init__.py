"""Loads, watches, checks and times a user's learner."""
