"""Compiled inner loops. They mirror the plain learners, and the tests hold them to the same decisions."""
