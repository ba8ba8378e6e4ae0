"""Linear statics: the time to 0.1%, and a large model."""

import json
import math
import resource
import subprocess
import sys
import time
import warnings
from functools import partial

from .peers import PROGRAMS, load
from .peers.problems import PROBLEMS

LADDER = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32, 40, 48, 64, 96, 128)

# What each program converges to, by Aitken's extrapolation from its finest meshes; for Calotte,
# the values of thin-shell theory. With transverse shear, the pinched cylinder has no limit.
LIMITS = {
    "Calotte": (0.30060, 1.8277e-5, 0.09352, 1.6753e-3, 1.1019e-2),
    "NGSolve p3": (0.300592, 1.82819e-5, 0.0935219, 1.67529e-3, 1.10186e-2),
    "NGSolve p4": (0.300592, 1.82819e-5, 0.0935217, 1.67530e-3, 1.10188e-2),
    "CalculiX S8R": (0.301401, None, 0.0937168, 1.67988e-3, 1.10016e-2),
    "CalculiX S4": (0.301314, None, 0.0935092, 1.68021e-3, 1.10622e-2),
    "OpenSeesPy": (0.301389, None, 0.0936847, 1.68200e-3, 1.10227e-2),
}


def fastest(*runs, seconds=6, least=3):
    """The fastest result of each run. They take turns, so that all meet the same machine."""
    start, rounds = time.perf_counter(), []
    while len(rounds) < least or (time.perf_counter() < start + seconds and len(rounds) < 200):
        rounds.append([run() for run in runs])
    return [min(column, key=lambda found: found["seconds"]) for column in zip(*rounds, strict=True)]


def time_to_tolerance(run, problem, limit, patience):
    """The coarsest mesh that is within 0.1% when the next one is too, or None if it is too slow."""
    candidate = None
    for n in LADDER:
        try:
            found = run(problem, n)
        except RuntimeError:
            continue
        within = abs(found["value"] / limit - 1) < 1e-3
        if within and candidate:
            return {"n": candidate, **fastest(partial(run, problem, candidate), seconds=0)[0]}
        candidate = n if within else None
        if found["seconds"] > patience and not within:
            return None
    return None


def accuracy_table():
    print(
        "| Problem | Calotte: mesh, ms | Best peer | Its mesh, ms | Ratio |\n|---|---|---|---|---|"
    )
    ratios = []
    for index, problem in enumerate(PROBLEMS):
        times = {}
        for program, limits in LIMITS.items():
            patience = 1.5 * min(
                (t["seconds"] for p, t in times.items() if p != "Calotte"), default=20
            )
            found = limits[index] and time_to_tolerance(
                load(program), problem, limits[index], patience
            )
            if found:
                times[program] = found
        own = times.pop("Calotte")
        rivals = sorted(times, key=lambda program: times[program]["seconds"])[:2]
        meshes = {"Calotte": own["n"]} | {program: times[program]["n"] for program in rivals}
        final = fastest(*(partial(load(program), problem, n) for program, n in meshes.items()))
        seconds = {program: found["seconds"] for program, found in zip(meshes, final, strict=True)}
        peer = min(rivals, key=seconds.get)
        ratios.append(seconds[peer] / seconds["Calotte"])
        cells = [
            f"{meshes[program]}, {1e3 * seconds[program]:.1f}" for program in ("Calotte", peer)
        ]
        print(f"| {problem} | {cells[0]} | {peer} | {cells[1]} | {ratios[-1]:.1f} |", flush=True)
    print(f"| Geometric mean | | | | {math.prod(ratios) ** (1 / len(ratios)):.1f} |")


def in_a_process(program, n):
    command = [sys.executable, "-m", __spec__.name, program, str(n)]
    return json.loads(subprocess.run(command, capture_output=True, check=True, text=True).stdout)


def throughput_table():
    print("| Program | Unknowns | Seconds | Peak GB | Assembly, share |\n|---|---|---|---|---|")
    meshes = {"Calotte": 60, "CalculiX S8R": 68}
    runs = (partial(in_a_process, program, n) for program, n in meshes.items())
    for program, found in zip(meshes, fastest(*runs), strict=True):
        share = f"{found['assembly'] / found['seconds']:.0%}" if "assembly" in found else ""
        print(
            f"| {program} | {found['unknowns']:,} | {found['seconds']:.2f} | {found['peak']:.2f} "
            f"| {share} |"
        )


def main():
    # The ladder starts with meshes that are far too coarse.
    warnings.simplefilter("ignore")
    accuracy_table()
    print()
    throughput_table()


if __name__ == "__main__":
    assert sys.argv[1] in PROGRAMS
    result = load(sys.argv[1])("roof", int(sys.argv[2]))
    who = resource.RUSAGE_CHILDREN if sys.argv[1].startswith("CalculiX") else resource.RUSAGE_SELF
    print(json.dumps({**result, "peak": resource.getrusage(who).ru_maxrss * 1024 / 1e9}))
