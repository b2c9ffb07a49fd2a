"""Decides whether a stored result is still valid."""
