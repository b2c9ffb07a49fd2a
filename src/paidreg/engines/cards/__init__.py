"""The engines' cards. Each module holds one as ``CARD``, and ``catalog`` finds them."""
