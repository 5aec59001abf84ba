"""Failure element by element, so that one bad input does not stop a whole batch."""

from collections.abc import Callable

import numpy as np

from rhw_xl.arrays import Bools, Ints
from rhw_xl.errors import RhwError


class Failures:
    """The first error of each element of a batch.

    Batch functions take one of these, record into it and carry on. What they return at a failed
    element has no meaning.
    """

    def __init__(self, size: int) -> None:
        self.ok: Bools = np.ones(size, dtype=bool)
        self.errors: dict[int, RhwError] = {}

    def add(self, index: int, error: RhwError) -> None:
        """Fail one element, unless it has failed already."""
        if self.ok[index]:
            self.ok[index] = False
            self.errors[index] = error

    def flag(self, bad: Bools, error: Callable[[int], RhwError]) -> None:
        """Fail each element where `bad` holds, with the error made from its index."""
        if bad.any():
            for index in np.flatnonzero(bad & self.ok).tolist():
                self.add(index, error(index))

    def absorb(self, part: "Failures", positions: Ints) -> None:
        """Take over the errors of a sub-batch whose elements stand at `positions` here."""
        for index, error in part.errors.items():
            self.add(int(positions[index]), error)

    def raise_first(self) -> None:
        """Raise the error of the lowest failed element, if there is one."""
        if self.errors:
            raise self.errors[min(self.errors)]
