"""A cold `import rhw_xl.udfs`, which Excel's first formula waits for."""

import subprocess
import sys

from benchmarks.timing import report

PEER = "import xlwings, numpy, scipy.special"
OURS = "import rhw_xl.udfs"
FIRST = f"{OURS}; rhw_xl.udfs.RHW_SWAPTION(0.03, 'eta=0.01; lambda=0.03', 5, 10)"


def import_time(statement: str) -> float:
    """Seconds that a new interpreter spends on a statement, without its own start."""
    clock = "time.perf_counter()"
    code = f"import time; start = {clock}; {statement}; print({clock} - start)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main() -> None:
    # In turns, so that a busy moment costs both alike.
    rounds = [[import_time(code) for code in (OURS, FIRST, PEER)] for _ in range(9)]
    ours, first, peer = map(min, zip(*rounds, strict=True))
    detail = f"{ours * 1e3:.0f} ms against {peer * 1e3:.0f} ms"
    report("cold import, over xlwings, NumPy and scipy.special", ours / peer, detail, at_most=1.3)
    report(
        "the same with a first price, which loads the rest", first / peer, f"{first * 1e3:.0f} ms"
    )
