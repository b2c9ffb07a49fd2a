"""Each step of our proof that the leading term of the regret needs no d, numbered as in docs/dimension.md."""
