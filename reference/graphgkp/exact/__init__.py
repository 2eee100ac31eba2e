"""The normative model: every value is exact, or a ball that contains the true value."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
