"""Helpers that know nothing of regression."""
