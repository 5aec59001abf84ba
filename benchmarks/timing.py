"""Timing and reporting that every benchmark shares."""

import time
from collections.abc import Callable

missed: list[str] = []


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """Seconds for the quickest of several runs, which is the one least disturbed by others."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_times(*works: Callable[[], object], repeats: int = 7) -> list[float]:
    """`best_time` of each, taken in turns so that a busy moment costs them alike."""
    rounds = [[best_time(work, 1) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def report(
    what: str,
    ratio: float,
    detail: str,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    """Print a ratio measured in this run, beside its target if it has one."""
    verdict = ""
    if at_least is not None or at_most is not None:
        met = (at_least is None or ratio >= at_least) and (at_most is None or ratio <= at_most)
        target = f">= {at_least:g}" if at_least is not None else f"<= {at_most:g}"
        verdict = f"  [target {target}: {'met' if met else 'MISSED'}]"
        if not met:
            missed.append(what)
    print(f"{what}: {ratio:.3g}  ({detail}){verdict}", flush=True)
