"""What several figures are made of. Names load on first use, so that reading a figure's card loads no matplotlib."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
