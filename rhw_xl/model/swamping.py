"""How near a negative skew is to breaking the skew extension.

The top node's rates then fall so far that its discount factors, despite its tiny weight, make up
most of the market's. Past that point prices are still free of arbitrage, but absurd.
"""

import numpy as np

from rhw_xl.arrays import Floats, Numbers
from rhw_xl.model.factors import duration
from rhw_xl.model.mixture import Form

FIT_SHARE = 1e-4  # a fit is pushed back from here
CUBE_SHARE = 1e-2  # a cube is not carried past here


def top_share(form: Form, values: Numbers, expiry: Floats, tenor: Floats) -> Numbers:
    """The log of the last discount factor's share that the tilt adds to the top node, by case."""
    mixture = form.mixture(values)
    assert mixture.tilt is not None
    spread = duration(mixture.reversion, tenor) * np.sqrt(mixture.variance(expiry))
    # With few nodes the top one has a large share with no tilt at all.
    return np.asarray(np.log(min(mixture.weight[-1, 0], 1e-6)) - (mixture.tilt * spread)[-1])
