"""Contours on a cut through the wall."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from .._base import checks
from .._base.checks import Array
from .._model.places import Place, check_place
from .._results.sample import STRESSES
from . import common
from .colours import add_bar, colours_for, fill, title
from .common import INK, Quantity

if TYPE_CHECKING:
    from .._results.response import Response

# Steps through the whole wall, enough for smooth bands of colour.
_HEIGHTS = 32


def _stretches(result: "Response", line: Place) -> list[tuple[Place, Place]]:
    """The pieces of a line that have one section, each with a region that has it."""
    part, along = line.part, int(line._span[1][1] > line._span[1][0])
    low, high = line._span[along]
    zones = result._description.shells[part._index].zones
    cuts = sorted({low, high} | {t for z in zones for t in z.place._span[along] if low < t < high})

    def place(ends: tuple[float, float], other: tuple[float, float]) -> Place:
        return Place(part, (other, ends) if along else (ends, other))

    return [
        (place(ends, line._span[1 - along]), place(ends, part._span[1 - along]))
        for ends in pairwise(cuts)
    ]


def _across_openings(
    result: "Response", line: Place, quantity: Quantity
) -> Iterator[tuple[Array, Array]]:
    """As `_layers`, with the wall taken whole, since its layers may change anywhere."""
    sample = result.at(line, axis=quantity.axis)
    sample._quiet = True
    stresses = [sample._stress({"share": share}, None) for share in np.linspace(0, 1, _HEIGHTS + 1)]
    values = np.array([getattr(stress, quantity.name) for stress in stresses]) * quantity.scale
    points = np.array([stress.xyz for stress in stresses])
    for start, end in pairwise([0, *sample._resumes, len(sample.s)]):
        yield points[:, start:end], values[:, start:end]


def _layers(result: "Response", line: Place, quantity: Quantity) -> Iterator[tuple[Array, Array]]:
    """Grids of positions and of stresses, for each layer of each stretch of a line."""
    name = checks.choice("quantity", quantity.name, STRESSES)
    if line._is_drawn or result._description.shells[line.part._index].is_irregular:
        yield from _across_openings(result, line, quantity)
        return
    for stretch, on in _stretches(result, line):
        sample = result.at(stretch, on=on, axis=quantity.axis)
        sample._quiet = True
        layers = len(sample._samples.levels()) - 1
        shares = np.linspace(0, 1, max(5, _HEIGHTS // layers + 1))
        for layer in range(layers):
            stresses = [sample._stress({"share": share}, layer) for share in shares]
            values = np.array([getattr(stress, name) for stress in stresses])
            yield np.array([stress.xyz for stress in stresses]), values * quantity.scale


def draw(result: "Response", line: Any, quantity: Quantity, ax: Axes | None) -> Axes:
    """See `Plots.cut`."""
    parts = result._description.parts
    lines = [check_place("line", each, parts, [1]) for each in common.one_or_more(line)]
    grids = [grid for each in lines for grid in _layers(result, each, quantity)]
    shapes, values = map(list, zip(*grids, strict=True))
    directions, names, warp = common.plane_of(np.concatenate([s.reshape(-1, 3) for s in shapes]))
    if warp > 1e-3:
        raise checks.wrong("line", line, "in one plane, with the wall's normals along it")
    drawn: Axes = common.axes(ax, size=(6.4, 5.2))
    colours = colours_for(values)
    for shape, grid in zip(shapes, values, strict=True):
        plan = shape @ directions.T
        fill(drawn, plan, grid, colours)
        border = np.concatenate([plan[0], plan[:, -1], plan[-1, ::-1], plan[::-1, 0]])
        drawn.plot(*border.T, color=INK, linewidth=0.6)
    drawn.use_sticky_edges = False
    drawn.set_aspect("equal", adjustable="datalim")
    common.label_axes(drawn, title(result.name, values), *names)
    add_bar(drawn, colours, quantity.label)
    return drawn
