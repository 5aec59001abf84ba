"""Greeks as arrays, and a book's figures and delta ladder as DataFrames."""

from typing import TYPE_CHECKING

import numpy as np

from rhw_xl.api.inputs import source
from rhw_xl.api.types import CurveLike, ModelLike, TableLike, Values, frame
from rhw_xl.arrays import Floats
from rhw_xl.formulas import risk

if TYPE_CHECKING:
    import pandas as pd


def greeks(
    curve: CurveLike,
    model: ModelLike,
    expiry: Values,
    tenor: Values,
    strike: Values = "ATM",
    side: Values = "payer",
    notional: Values = 1.0,
) -> dict[str, Floats]:
    """Swaptions' `price`, `delta`, `gamma`, `vega`, `theta` and derivative in each parameter.

    Delta and gamma are for 1 bp on every rate that the curve quotes, vega is for 1 bp of normal
    vol, and theta is for one calendar day.
    """
    terms = {"expiry": expiry, "tenor": tenor, "strike": strike, "side": side}
    answers = risk.greeks(curve, model, **terms, notional=notional)
    return {name: answer.array() for name, answer in answers.items()}


def portfolio(curve: CurveLike, model: ModelLike, trades: TableLike | str) -> "pd.DataFrame":
    """A row for each trade: `id`, `price`, `vol`, `delta`, `gamma`, `vega` and `status`.

    `trades` is a CSV or Excel file, a DataFrame or a list of rows. `status` is `ok`, or says why
    the trade failed. Its figures are then NaN, which pandas skips in a sum: check `status` first.
    """
    import pandas as pd

    valued = risk.portfolio(curve, model, source(trades))
    status = ["ok"] * len(valued.book.ids)
    for index, error in valued.book.failures.errors.items():
        status[index] = str(error)
    figures = {
        name: np.where(answer.failures.ok, answer.values, np.nan)
        for name, answer in valued.figures.items()
    }
    return pd.DataFrame({"id": valued.book.ids, **figures, "status": status})


def delta_ladder(curve: CurveLike, model: ModelLike, trades: TableLike | str) -> "pd.DataFrame":
    """Each `pillar`, and the book's `delta` per +1 bp in its rate as quoted: par, or else zero.

    A bad trade raises an error that names it.
    """
    return frame(risk.delta_ladder(curve, model, source(trades)))
