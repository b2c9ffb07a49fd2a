"""The learning problem: populations, noise profiles and the losses that they give."""
