"""The exact, machine-checked reference decoder for graph-GKP codes.

The names here describe a problem. `graphgkp.exact` solves it with certified digits, and `graphgkp.fast` in batches.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
