"""Each public calculation once, from raw arguments. `api` and `udfs` only present the answers."""

import lazy_loader

# The stub beside this file lists the names. Each loads on first use, so a first formula is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
