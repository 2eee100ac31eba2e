"""Each command's study as a Python call, from keyword settings to a result that prints, plots and gives JSON."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
