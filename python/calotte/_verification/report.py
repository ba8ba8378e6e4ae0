"""Runs the cases, and prints what they find."""

import time
from collections.abc import Sequence

import calotte as cl

from . import CASES


def verify(names: Sequence[str] = ()) -> bool:
    """Print a line for each check of some cases, or of all. Returns whether all passed."""
    start, count, misses = time.monotonic(), 0, 0
    print(
        f"Calotte {cl.__version__}\n{'':60}{'reference':>13}{'result':>13}{'error':>10}{'limit':>9}"
    )
    for name in names or CASES:
        title, source, run = CASES[name]
        print(f"\n{title} [{name}]\n  against: {source}")
        try:
            for own in run():
                count, misses = count + 1, misses + (not own.passes)
                figures = f"{own.reference:13.6g}{own.result:13.6g}{own.error:10.3%}"
                figures += f"{100 * own.tolerance:8.2g}%"
                print(f"  {own.quantity:58}{figures}{'' if own.passes else '  MISS'}", flush=True)
        except Exception as error:
            count, misses = count + 1, misses + 1
            print(f"  MISS: {type(error).__name__}: {error}")
    print(f"\n{count - misses} of {count} checks passed, in {time.monotonic() - start:.0f} s.")
    return not misses
