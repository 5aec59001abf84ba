"""Swaption smiles with the randomized Hull-White model.

The names in `__all__` and the worksheet functions in `rhw_xl.udfs` are the public interface. Every
other module is internal. Arguments broadcast as in NumPy, and one value in gives one float out.
"""

import lazy_loader

# The stub beside this file lists the names. Each loads on first use, so a first formula is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
