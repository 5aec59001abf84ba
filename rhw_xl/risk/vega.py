"""A book's vega to each quoted smile, through the calibration, by the implicit function theorem.

At a fit the Lagrangian of its least squares is stationary. Differentiating that condition gives one
linear system a problem, and solving it once for the book's gradient gives every bucket.
"""

import numpy as np

from rhw_xl.arrays import Bools, Floats
from rhw_xl.calibration.fit import Calibration
from rhw_xl.calibration.problem import EXACT, FINE, Misfit, Problems
from rhw_xl.errors import InputError, NoSolutionError
from rhw_xl.failures import Failures
from rhw_xl.market.curves.curve import Curve
from rhw_xl.pricing.protocol import Request
from rhw_xl.products.book import Book
from rhw_xl.risk.model_gradients import model_gradients

_STEP = 1e-4  # of a stride


@np.errstate(all="ignore")
def vega_buckets(
    curve: Curve, fit: Calibration, trades: Book, failures: Failures
) -> tuple[Floats, Failures]:
    """The book's change for +1 bp of normal vol across each smile, and any that have none."""
    if fit.instrument == "cap":
        raise InputError(
            "vega buckets need swaption vols, and these are cap vols: RHW_PORTFOLIO on the cap fit "
            "gives each cap's vega to its own flat vol"
        )
    smiles, solved = fit.smiles, fit.solved
    gradient = _book_gradient(curve, fit, trades, failures)
    vega, gaps = np.zeros(len(smiles)), Failures(len(smiles))
    if not (count := fit.x.shape[1]):
        return vega, gaps

    problems = fit.problems.condensed(FINE)
    misfit = problems.misfit(fit.x[solved], solved)
    system, free = _optimality(fit, problems, misfit)
    gradient = np.pad(gradient, ((0, 0), (0, system.shape[1] - count)))
    if fit.borrowing:
        # A smile of one quote takes its neighbours' shape, so its shape risk goes to them.
        lone = fit.borrowing.one_quote
        own = np.searchsorted(solved, lone)
        absorbed = system[own] @ _solve(system[own], free[own], gradient[lone])[..., None]
        passed = gradient[lone] - absorbed[..., 0]
        passed[:, : fit.family.free_levels] = 0.0
        gradient[:, :count] += fit.borrowing.pull_back(fit.x, passed[:, :count])
    adjoint = _solve(system, free, gradient[solved])

    pulled = misfit.weight * np.sum(misfit.jacobian * adjoint[misfit.problem, :count], axis=1)
    np.add.at(vega, smiles.smile[misfit.quotes], pulled[: len(misfit.quotes)])
    if fit.exact:
        np.add.at(vega, smiles.smile[fit.problems.anchors[solved]], adjoint[:, count:])
    unsettled = ~fit.converged & gradient.any(axis=1)
    gaps.flag(
        unsettled[fit.problems.owner],
        lambda smile: NoSolutionError(
            f"the fit of {smiles.label(smile)} did not converge, so it has no derivative: "
            "fix a parameter, or use another family"
        ),
    )
    return vega, gaps


def _book_gradient(curve: Curve, fit: Calibration, trades: Book, failures: Failures) -> Floats:
    """The derivative of the book's value in the solver's variables, [problem, free parameter]."""
    cube, by_problem = fit.cube, np.zeros((len(fit.values), len(fit.x)))
    for piece in model_gradients(Request(curve, cube), trades, failures):
        by_problem[:, fit.problems.owner[fit.placed]] += cube.pull_back(*piece)
    return fit.problems.pull_back(fit.x, np.arange(len(fit.x)), by_problem)


def _optimality(fit: Calibration, problems: Problems, misfit: Misfit) -> tuple[Floats, Bools]:
    """The derivative of each solved problem's optimality conditions, and its unknowns that move.

    The unknowns are the variables, then a multiplier for each quote that is matched exactly.
    """
    solved = fit.solved
    x, levels = fit.x[solved], fit.family.free_levels
    lower, upper = (bound[solved] for bound in problems.bounds)
    free = (lower < x) & (x < upper)
    free[problems.counts[solved] <= levels, levels:] = False
    _, slope, hessian = misfit.squares().quadratic()
    force = misfit.weight * misfit.residual
    anchor = np.zeros((len(x), 0, x.shape[1]))
    if fit.exact:
        rows = problems.anchor_rows(misfit, solved)
        matched = np.abs(fit.errors[misfit.quotes[rows]]) < 100 * EXACT
        anchor = misfit.jacobian[rows] * matched[..., None]
        multiplier = np.linalg.pinv(anchor[..., :levels].mT) @ slope[:, :levels, None]
        force[rows] -= multiplier[..., 0]
        free = np.hstack([free, matched])

    # The errors that remain bend the problem too: difference the exact first derivatives.
    stride = fit.family.start(*problems.typical)[1][solved]
    squared = [parameter.scale == "square" for parameter in fit.family.free]
    steps = np.copysign(_STEP * np.where(squared, x, stride), x)
    for column, unit in enumerate(np.eye(x.shape[1])):
        near, far = (problems.misfit(x + k * steps * unit, solved).jacobian for k in (1, 2))
        bend = (4 * near - 3 * misfit.jacobian - far) / (2 * steps[misfit.problem, column, None])
        np.add.at(hessian[:, column], misfit.problem, force[:, None] * bend)
    corner = np.zeros((len(x), anchor.shape[1], anchor.shape[1]))
    return np.block([[(hessian + hessian.mT) / 2, anchor.mT], [anchor, corner]]), free


def _solve(system: Floats, free: Bools, target: Floats) -> Floats:
    """The free unknowns of each system: the smallest, if too few quotes leave a choice."""
    system = np.where(free[:, :, None] & free[:, None, :], system, 0.0)
    size = np.abs(system).max(axis=2)
    scale = np.divide(1, np.sqrt(size), out=np.zeros(size.shape), where=size > 0)
    inverse = np.linalg.pinv(system * scale[:, :, None] * scale[:, None, :], 1e-12, hermitian=True)
    return np.asarray(scale * np.einsum("pkl,pl->pk", inverse, scale * target))
