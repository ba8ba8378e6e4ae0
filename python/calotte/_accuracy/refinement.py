"""Refinement until the stresses meet a tolerance."""

import numpy as np

from .. import _core, _memory
from .._checks import Array, Data
from .._description import Description
from .._display import triple
from .._errors import ModelError, warn
from .estimate import (
    Estimate,
    Lines,
    compare,
    lines_of,
    refuse_solids,
    solve_on,
    split,
    summed_up,
    told,
)
from .singular import Singularity

# The estimate must be this many times within the tolerance.
_MARGIN = 1.5
_MOST_ROUNDS = 12


def _beside(description: Description, lines: Lines, points: list[Singularity]) -> Lines:
    """For each row of cells, whether it touches one of some points."""
    marks = []
    for part, (u, v) in zip(description.parts, lines, strict=True):
        nodes = part.surface._core.positions(u[None], v[None])[0]
        hit = np.zeros(nodes.shape[:2], bool)
        for point in points:
            hit |= np.linalg.norm(nodes - point.position, axis=2) < 1e-5 * part._size
        # All of a pole's nodes are one point, which asks for no rows across it.
        on_lines = [
            (hit & ~hit.all(axis=axis, keepdims=True)).any(axis=1 - axis) for axis in (0, 1)
        ]
        marks.append([own[1:] | own[:-1] for own in on_lines])
    return marks


def _counts(data: Data, found: list[Data], target: float, beside: Lines) -> Lines:
    """Into how many each row of cells is to be cut."""

    def along(part: int, axis: int) -> Array:
        excess = (
            np.max([np.array(case["rows"][part][axis]) * case["scale"] for case in found], axis=0)
            / target
        )
        counts: Array = np.ceil(
            excess ** (1 / (data["parts"][part]["element"]["degree"] - 1))
        ).clip(1, 3)
        # A coarse cell at a singular point spoils those about it.
        spoiled = np.convolve(counts > 1, np.ones(5))[2:-2] > 0
        return np.maximum(counts, 2 * beside[part][axis] * spoiled)

    return [[along(part, axis) for axis in (0, 1)] for part in range(len(beside))]


def _nodes(lines: Lines) -> int:
    return sum(len(u) * len(v) for u, v in lines)


def refine(
    description: Description, tolerance: float, most: int
) -> tuple[_core.Solution, Estimate]:
    """The first solution within the tolerance, or else the best of at most so many unknowns."""
    refuse_solids(description)
    for part in description.parts:
        if part._is_sheet:
            raise ModelError(
                f"part '{part.name}' is made of triangles, which tolerance= cannot refine. Leave "
                "it out, read result.error, and make the cells smaller."
            )
    data = description.data()
    solution = _core.solve(data, _memory.available())
    found, points = compare(description, data, solution)
    history = [(max(summed_up(found, points).errors), solution, found, points)]
    reason = f"in {_MOST_ROUNDS} rounds of refinement"
    while history[-1][0] * _MARGIN > tolerance and len(history) <= _MOST_ROUNDS:
        if len(history) > 3 and history[-1][0] > 0.7 * min(own[0] for own in history[:-3]):
            reason = "since the error has stopped falling"
            break
        lines = lines_of(solution, data)
        beside, target = _beside(description, lines, points), tolerance / _MARGIN / 2.2
        # If all that is wanted would pass the limit, the worst rows come first.
        while True:
            counts = _counts(data, found, target, beside)
            finer = [list(map(split, *own)) for own in zip(lines, counts, strict=True)]
            if solution.unknowns * _nodes(finer) <= most * _nodes(lines) or _nodes(finer) == _nodes(
                lines
            ):
                break
            target *= 2
        if _nodes(finer) == _nodes(lines):
            reason = f"within max_unknowns={most:,}"
            break
        try:
            solution = solve_on(data, finer)
            found, points = compare(description, data, solution)
        except ModelError as error:
            reason = f"since a finer mesh fails: {str(error).rstrip('.')}"
            break
        history.append((max(summed_up(found, points).errors), solution, found, points))
    worst, solution, found, points = min(history, key=lambda own: own[0])
    estimate = summed_up(found, points, tolerance)
    if worst * _MARGIN > tolerance:
        case = estimate.errors.index(worst)
        where = triple(found[case]["worst"], max(part._size for part in description.parts))
        warn(
            f"tolerance={tolerance:g} is not assured {reason}. The best result is given: its "
            f"error is about {worst:.2g}, in case {list(description.cases)[case]!r} near {where}."
        )
    if named := list(dict.fromkeys(point for own in estimate.singularities for point in own)):
        warn(told(named))
    return solution, estimate
