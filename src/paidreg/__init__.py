"""Online linear regression with paid stochastic features: instances, learners and simulation.

The names in ``__init__.pyi`` are the public interface. They load on first use, so that the command line and
the workflow's jobs import only what they need.
"""

import lazy_loader

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
