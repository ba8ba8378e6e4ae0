"""What all plots share: axes, labels and colours."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._base import checks
from .._base.checks import Array, Indices
from .._results.sample import AnySample, largest_in_rows, throughout

if TYPE_CHECKING:
    from .._model.members import Rib, Tendon
    from .._model.places import Place
    from .._model.shells import Shell
    from .._results.response import Response

POSITIVE, NEGATIVE, INK = "#1f5fa8", "#c0392b", "#222222"
COLOURS = (POSITIVE, NEGATIVE, "#2a8a55", "#b9770e", "#7d3c98", "#555555", "#148f9c")
# A pale box keeps a number legible where it crosses a curve.
HALO = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5}
WORST_LAYER = "worst layer"


class Quantity:
    """What is to be drawn, and how it is named."""

    def __init__(self, name: Any, z: Any, layer: Any, axis: Any, scale: Any, unit: Any) -> None:
        self.name, self.z, self.layer, self.axis = name, z, layer, axis
        self.scale = checks.number("scale", scale)
        if abs(self.scale) > 1e30:
            raise checks.wrong("scale", scale, "a factor between units, such as 1e-6")
        self.unit = "" if unit is None else f" [{checks.label('unit', unit)}]"

    @property
    def label(self) -> str:
        """The name with its unit."""
        return f"{self.name}{'' if self.layer is None else f', layer {self.layer}'}{self.unit}"

    def sample(
        self, result: "Response", place: "Place | Rib | Tendon", on: "Place | None" = None
    ) -> AnySample:
        """The results on a place."""
        found: AnySample = result.at(place, on=on, axis=self.axis)  # type: ignore[arg-type]
        return found

    def values(self, sample: AnySample) -> dict[str, Array]:
        """The scaled values, by height in the wall. Layers add the worst of all their faces."""
        found = throughout(sample, self.name, self.z, self.layer)
        if len(found) > len(faces := ("top", "bottom")):
            worst = largest_in_rows(np.transpose([*found.values()]))
            found = {face: found[face] for face in faces} | {WORST_LAYER: worst}
        return {level: values * self.scale for level, values in found.items()}


_DETACHED = ContextVar("detached", default=False)


@contextmanager
def detached() -> Iterator[None]:
    """Make figures that pyplot does not know of, and so does not show."""
    token = _DETACHED.set(True)
    try:
        yield
    finally:
        _DETACHED.reset(token)


def axes(ax: Axes | None, *, is_3d: bool = False, size: tuple[float, float] = (6.4, 4.4)) -> Any:
    """The given Axes, or new ones."""
    if ax is None:
        import matplotlib.pyplot as plt

        make: Any = Figure if _DETACHED.get() else plt.figure
        figure = make(figsize=(6.8, 5.4) if is_3d else size, layout="constrained")
        return figure.add_subplot(projection="3d" if is_3d else None)
    if not isinstance(ax, Axes) or (ax.name == "3d") != is_3d:
        raise checks.wrong("ax", ax, 'Axes made with projection="3d"' if is_3d else "plain 2D Axes")
    return ax


def label_axes(ax: Axes, title: str, x: str | None = None, y: str | None = None) -> None:
    """Write the title and the axes' labels, as plain text whatever they hold."""
    ax.set_title(title, parse_math=False, fontsize="medium", wrap=False)
    for write, text in ((ax.set_xlabel, x), (ax.set_ylabel, y)):
        if text is not None:
            write(text, parse_math=False)


def legend(ax: Axes, **options: Any) -> None:
    """A legend whose entries are plain text."""
    for text in ax.legend(fontsize="small", **options).get_texts():
        text.set_parse_math(False)


def once(ax: Axes, label: str) -> str | None:
    """A label for the legend, or None if something on the Axes has it already."""
    return None if any(artist.get_label() == label for artist in ax.get_children()) else label


def one_or_more(value: Any) -> list[Any]:
    """The entries of a list or a tuple, or else the value alone."""
    return list(value) if isinstance(value, list | tuple) and value else [value]


def annotate(ax: Axes, value: float, point: Any, offset: Any, **style: Any) -> None:
    """Write a value beside a point of the data. `offset` is in typographic points."""
    style |= {"textcoords": "offset points", "fontsize": "small", "bbox": HALO}
    ax.annotate(number_text(value), tuple(point), offset, **style)


def number_text(value: float) -> str:
    """A value to four digits, with a true minus sign."""
    rounded = float(f"{value:.4g}")
    return (f"{rounded:,.0f}" if 1e4 <= abs(rounded) < 1e10 else f"{rounded:.4g}").replace(
        "-", "\N{MINUS SIGN}"
    )


def fit_axes(ax: Any, points: Array) -> None:
    """Fit 3D axes round some points, at one scale."""
    low, high = points.min(axis=0), points.max(axis=0)
    half = np.maximum(high - low, 0.2 * (high - low).max() or 1) * 0.525
    for axis, letter, middle, reach in zip(
        (ax.xaxis, ax.yaxis, ax.zaxis), "xyz", (low + high) / 2, half, strict=True
    ):
        ax.set(**{f"{letter}lim": (middle - reach, middle + reach), f"{letter}label": letter})
        axis.set_major_locator(MaxNLocator(max(2, round(5 * reach / half.max()))))
        axis.set_pane_color((1, 1, 1, 0))
    # The labels of x and y would meet at their common corner.
    last = ax.get_xlim()[1] - 0.1 * half.max()
    ax.set_xticks([x for x in ax.get_xticks() if ax.get_xlim()[0] <= x <= last])
    ax.set_box_aspect(half, zoom=0.92)
    ax.tick_params(labelsize="small")
    ax.grid(False)


def quads(grid: Array) -> Array:
    """The corners of the cells of a grid (u, v, ...), shaped (cells, 4, ...)."""
    corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
    return corners.reshape(-1, *corners.shape[2:])


def plane_of(points: Array, normals: Array | None = None) -> tuple[Array, list[str], float]:
    """Two directions to draw points along, their names, and how far the points leave that plane.

    The plane is that of least squares, and the distance is a share of the points' extent. If the
    points lie on a line, the plane also holds the wall's `normals`.
    """
    centred = points - points.mean(axis=0)
    size = abs(centred).max()
    cloud = centred if normals is None else np.concatenate([centred, 1e-3 * size * normals])
    normal = np.linalg.eigh(cloud.T @ cloud)[1][:, 0]
    if abs(normal[2]) > 1 - 1e-6:
        directions = np.eye(3)[:2]
    else:
        across = np.cross((0, 0, 1), normal) / np.hypot(*normal[:2])
        outward = across @ points.mean(axis=0)
        is_axis = abs(across).max() > 1 - 1e-9
        # Point along the global axis if it is one, and otherwise away from the z axis.
        across *= np.sign(across.sum() if is_axis or abs(outward) < 1e-9 * size else outward) or 1
        up = np.cross(normal, across)
        directions = np.array([across, up * np.sign(up[2])])
    fallback = ("horizontal distance", "distance up the slope")
    names = [
        "xyz"[d.argmax()] if d.max() > 1 - 1e-9 else other
        for d, other in zip(directions, fallback, strict=True)
    ]
    return directions, names, float(abs(centred @ normal).max() / size)


def stroke(shell: "Shell", line: "Place") -> Array:
    """Points along what is left of a line on a surface. A row of NaN lifts the pen."""
    count = 385 if shell.openings or line._is_drawn else 97
    points = line._positions(count).reshape(-1, 3).copy()
    points[~shell.keeps(line._parameters(count))] = np.nan
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    longest = 3 * np.ptp(line._span[0]) / count if line._is_drawn else np.inf
    return np.insert(points, np.flatnonzero(steps > longest) + 1, np.nan, axis=0)


def spread_out(points: Array, most: int) -> Indices:
    """Some of many points, each the farthest from those before it."""
    chosen, gaps = [0], np.full(len(points), np.inf)
    while len(chosen) < min(most, len(points)):
        gaps = np.minimum(gaps, np.linalg.norm(points - points[chosen[-1]], axis=1))
        chosen.append(int(gaps.argmax()))
    return np.array(chosen[: len(points)], np.int64)
