"""One module for each kind of claim. Each lists its cards as ``RULES``, and loads neither pandas nor SciPy."""
