"""A campaign of generated structures, whose answers must not depend on how they are described.

It prints a line for each failure, and for each large difference that the meshes are too coarse to
judge, and then a summary. It exits with 1 if anything failed.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

import calotte as cl

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from invariance.shrinking import program, shrink
from invariance.trials import FAMILIES


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.invariance", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, nargs="?", default=1, help="how many seeds")
    parser.add_argument("--shrink", action="store_true", help="print each failure at its simplest")
    parser.add_argument("--all", action="store_true", help="print the trials that pass too")
    parser.add_argument(
        "--family",
        choices=FAMILIES,
        default="plain",
        help="drawn: with a patch or an opening; tanks: with water; steel: its resistance",
    )
    options = parser.parse_args()
    cl.set_threads(1)
    outcomes, failed, start = Counter(), set(), time.process_time()
    for seed in range(options.first, options.first + options.count):
        for trial in FAMILIES[options.family](seed):
            try:
                verdict = trial.run()
            except Exception as error:
                error.add_note(f"in trial {trial}")
                raise
            outcomes[verdict.outcome] += 1
            if verdict.failed or verdict.outcome == "unresolved" or options.all:
                print(f"{trial}: {verdict.outcome}: {verdict.detail}", flush=True)
            if verdict.failed:
                failed.add(seed)
                if options.shrink:
                    print(f"\n{program(shrink(trial))}\n", flush=True)
                # The next trial would most likely only repeat it, and failures are slow.
                break
    counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
    print(f"{len(failed)} of {options.count} structures failed. Trials: {counts}.")
    print(f"{time.process_time() - start:.0f} s of one core")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
