"""The built-in learners' cards. Each module lists its own as ``CARDS``, and ``catalog`` finds them."""
