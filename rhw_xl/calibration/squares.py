"""Many sums of squares, each near a point: their residuals, and the quadratics that these give."""

from typing import NamedTuple

import numpy as np

from rhw_xl.arrays import Bools, Floats, Ints


class Quadratic(NamedTuple):
    """r'r [problem], J'r [problem, k] and J'J [problem, k, k]."""

    cost: Floats
    gradient: Floats
    normal: Floats

    def gain(self, step: Floats) -> Floats:
        """The fall in cost that this predicts."""
        curved = np.einsum("pkl,pl->pk", self.normal, step)
        return np.asarray(-np.einsum("pk,pk->p", step, 2 * self.gradient + curved))


class Squares(NamedTuple):
    """Weighted residuals in order of problem, each in a row after its derivatives."""

    counts: Ints  # [problem] how many rows it has: at least one
    rows: Floats  # [row, k + 1]
    sums: Floats  # [problem, k + 1, k + 1] of the products of its columns

    @classmethod
    def of(cls, problem: Ints, weight: Floats, residual: Floats, jacobian: Floats) -> "Squares":
        """From rows in any order. A problem with one that is not finite has an infinite cost."""
        rows = np.column_stack([jacobian, residual]) * np.sqrt(weight)[:, None]
        rows, counts = rows[np.argsort(problem, kind="stable")], np.bincount(problem)
        if len(counts) == 1:  # a surface of caps has too many variables to multiply row by row
            sums = (rows.T @ rows)[None]
        else:
            sums = np.add.reduceat(rows[:, :, None] * rows[:, None], counts.cumsum() - counts)
        sums[~np.isfinite(sums).all(axis=(1, 2)), -1, -1] = np.inf
        return cls(counts, rows, sums)

    @property
    def cost(self) -> Floats:
        """Of each problem. An infinite one marks a point that is not allowed."""
        return self.sums[:, -1, -1]

    def quadratic(self, bend: Floats | float = 0.0) -> Quadratic:
        """The Gauss-Newton model, with `bend` added to its curvature."""
        return Quadratic(self.cost, self.sums[:, -1, :-1], self.sums[:, :-1, :-1] + bend)

    def take(self, kept: Bools) -> "Squares":
        return Squares(self.counts[kept], self.rows[kept.repeat(self.counts)], self.sums[kept])

    def replaced(self, chosen: Bools, other: "Squares") -> "Squares":
        """These, with the `chosen` problems taken from `other`."""
        rows = np.where(chosen.repeat(self.counts)[:, None], other.rows, self.rows)
        return Squares(self.counts, rows, np.where(chosen[:, None, None], other.sums, self.sums))

    def turn(self, step: Floats, there: "Squares") -> Floats:
        """(J there - J)'(r + J step): the change in the gradient that J'J cannot predict."""
        jacobian = self.rows[:, :-1]
        aim = self.rows[:, -1] + np.einsum("rk,rk->r", jacobian, step.repeat(self.counts, axis=0))
        change = (there.rows[:, :-1] - jacobian) * aim[:, None]
        return np.add.reduceat(change, self.counts.cumsum() - self.counts)
