"""Sparse covariance estimation by order-averaged modified Cholesky decomposition.

The names in `__all__` are the public interface. Submodules may change between releases.
"""

import lazy_loader

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
