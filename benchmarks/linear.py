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
from .peers.common import peak_gigabytes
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


def time_to_tolerance(run, problem, limit, power, patience):
    """The coarsest mesh that is within 0.1% when the next one is too, or None if it is too slow."""
    candidate = None
    for n in LADDER:
        try:
            found = run(problem, n, power)
        except (RuntimeError, ValueError):
            continue
        within = abs(found["value"] / limit - 1) < 1e-3
        if within and candidate:
            # One run is too noisy to choose between meshes.
            again = partial(run, problem, candidate["n"], power)
            if candidate["seconds"] < 1:
                candidate |= fastest(again, seconds=0.3)[0]
            return candidate

        candidate = found | {"n": n, "power": power} if within else None
        if found["seconds"] > patience and not within:
            return None
    return None


def best_meshes(index, problem, powers):
    """For Calotte and the two fastest peers: the run on their fastest meshes."""
    best = {}
    for program, limits in LIMITS.items():
        for power in powers if limits[index] else ():
            rivals = [
                own["seconds"]
                for name, own in best.items()
                if (name == "Calotte") == (program == "Calotte")
            ]
            found = time_to_tolerance(
                load(program), problem, limits[index], power, 1.2 * min(rivals, default=10)
            )
            if found and found["seconds"] < best.get(program, {"seconds": math.inf})["seconds"]:
                best[program] = found
    own = best.pop("Calotte")
    return {"Calotte": own} | dict(sorted(best.items(), key=lambda item: item[1]["seconds"])[:2])


def accuracy_table(powers):
    print(
        "| Problem | Calotte: n, power, ms | Best peer | Its n, power, ms | Ratio "
        "|\n|---|---|---|---|---|"
    )
    ratios = []
    for index, problem in enumerate(PROBLEMS):
        meshes = best_meshes(index, problem, powers)
        runs = (
            partial(load(name), problem, own["n"], own["power"]) for name, own in meshes.items()
        )
        seconds = {
            name: found["seconds"]
            for name, found in zip(meshes, fastest(*runs, seconds=3, least=2), strict=True)
        }
        peer = min(list(meshes)[1:], key=seconds.get)
        ratios.append(seconds[peer] / seconds["Calotte"])
        cells = [
            f"{meshes[name]['n']}, {meshes[name]['power']}, {1e3 * seconds[name]:.1f}"
            for name in ("Calotte", peer)
        ]
        print(f"| {problem} | {cells[0]} | {peer} | {cells[1]} | {ratios[-1]:.1f} |", flush=True)
    print(f"| Geometric mean | | | | {math.prod(ratios) ** (1 / len(ratios)):.1f} |\n")


def small_table():
    """The roof on 2 x 2, beside each peer on the smallest mesh that brings it within 1%."""
    meshes = {"Calotte": 2, "CalculiX S8R": 3, "OpenSeesPy": 8, "NGSolve p4": 1}
    found = fastest(*(partial(load(name), "roof", n) for name, n in meshes.items()))
    print("| Program | n | ms |\n|---|---|---|")
    for (name, n), own in zip(meshes.items(), found, strict=True):
        print(f"| {name} | {n} | {1e3 * own['seconds']:.1f} |")
    script = (
        "import numpy, time; t = time.perf_counter(); import calotte; print(time.perf_counter() "
        "- t)"
    )
    seconds = min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(9))
    print(f"\n`import calotte` adds {1e3 * seconds:.0f} ms to NumPy's.\n", flush=True)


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
    accuracy_table((2, 3, 1.5, 1))
    accuracy_table((1,))
    small_table()

    throughput_table()


if __name__ == "__main__":
    assert sys.argv[1] in PROGRAMS
    result = load(sys.argv[1])("roof", int(sys.argv[2]))
    children = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9
    peak = children if sys.argv[1].startswith("CalculiX") else peak_gigabytes()
    print(json.dumps({**result, "peak": peak}))
