"""Proved lower and upper bounds on the expected regret of the printed algorithms. docs/brackets.md has the proof."""
