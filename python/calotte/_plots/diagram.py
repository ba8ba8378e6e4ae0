"""Diagrams along lines: against the arc length, or on the structure's outline."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._base import checks
from .._base.checks import Array
from .._base.errors import ModelError
from .._geometry.triangulation import unit as normalised
from .._model.members import Rib, Tendon
from .._model.places import Place, check_place
from .._results.sample import largest_in_rows
from .._results.support_force import SupportForce
from .._results.table import Table
from . import common
from .common import COLOURS, INK, NEGATIVE, POSITIVE, WORST_LAYER, Quantity

if TYPE_CHECKING:
    from .._results.response import Response

# The most values that are written on one diagram.
_LABELS = 7
# A concentrated force is drawn if it passes this share of all the forces on its line.
_NOTABLE = 0.002
# On an outline: the longest ordinate over the size of the drawing, and hatch lines along that size.
_REACH, _HATCHES = 0.22, 60


class _Run(NamedTuple):
    """A diagram along one line. `values` has a curve for each height in the wall."""

    s: Array
    xyz: Array
    normals: Array
    values: dict[str, Array]
    # The points at which it resumes beyond an opening.
    resumes: Sequence[int] = ()

    @classmethod
    def of(cls, result: "Response", line: Any, quantity: Quantity, on: Place | None) -> "_Run":
        if not isinstance(line, Rib | Tendon):
            description = result._description
            line = check_place("line", line, description.parts, [1], description.framework)
        sample = quantity.sample(result, line, on)
        normals = 0 * sample.xyz if isinstance(line, Tendon) else sample._raw("axes")[:, 6:]
        return cls(
            sample.s - sample.s[0], sample.xyz, normals, quantity.values(sample), sample._resumes
        )

    def reversed(self) -> "_Run":
        values = {level: curve[::-1] for level, curve in self.values.items()}
        resumes = [len(self.s) - k for k in self.resumes[::-1]]
        return _Run(self.s[-1] - self.s[::-1], self.xyz[::-1], self.normals[::-1], values, resumes)

    def stretches(self) -> Iterator["_Run"]:
        for ends in pairwise([0, *self.resumes, len(self.s)]):
            rows = slice(*ends)
            values = {level: curve[rows] for level, curve in self.values.items()}
            yield _Run(self.s[rows], self.xyz[rows], self.normals[rows], values)

    def starting_near(self, points: Array) -> "_Run":
        """The run, turned round if its end is clearly nearer to some points than its start."""
        start, end = (np.linalg.norm(points - xyz, axis=-1).min() for xyz in self.xyz[[0, -1]])
        return self.reversed() if end < start / 2 else self


def _chain(runs: list[_Run]) -> list[_Run]:
    """The runs end to end, each turned round if that makes it follow on."""
    if len(runs) == 1:
        return runs
    chain = [runs[0].reversed().starting_near(runs[1].xyz[[0, -1]]).reversed()]
    for run in runs[1:]:
        run = run.starting_near(chain[-1].xyz[-1])
        chain.append(run._replace(s=run.s + chain[-1].s[-1]))
    return chain


def _peaks(s: Array, values: Array, most: int) -> list[int]:
    """The points worth a label: extremes, ends and both sides of jumps, but none that crowd.

    The thresholds are shares of the line's length and of the values, chosen by eye.
    """
    largest, spread = abs(values).max(), np.ptp(values)
    if spread <= 1e-4 * largest:
        return [len(values) // 2]
    step = np.diff(values)
    jumps = np.flatnonzero((np.diff(s) <= 1e-9 * s[-1]) & (abs(step) > 0.03 * largest))
    turns = np.flatnonzero(step[:-1] * step[1:] <= 0) + 1
    extremes = {int(values.argmax()), int(values.argmin())}
    candidates = {*extremes, 0, len(values) - 1, *np.r_[turns, jumps, jumps + 1].tolist()}
    chosen: list[int] = []
    for k in sorted(candidates, key=lambda k: (k not in extremes, -abs(values[k]), k)):
        crowded = any(
            abs(s[k] - s[m]) < 0.1 * s[-1] and abs(values[k] - values[m]) < 0.12 * spread
            for m in chosen
        )
        near = values[abs(s - s[k]) < 0.08 * s[-1]]
        stands_out = k in extremes or abs(near - values[k]).max() > 0.04 * largest
        sizeable = abs(values[k]) > (0.005 if k in extremes else 0.05) * largest
        if sizeable and stands_out and not crowded and len(chosen) < most:
            chosen.append(k)
    return chosen


def _mark(ax: Axes, point: Any, value: float, away: Any, colour: str) -> None:
    """Write a value beside a point, in the direction `away`."""
    dx, dy = np.array(away) / (np.hypot(*away) or 1)
    ha = "left" if dx > 0.4 else "right" if dx < -0.4 else "center"
    va = "bottom" if dy > 0.4 else "top" if dy < -0.4 else "center"
    common.annotate(ax, value, point, (4 * dx, 4 * dy), ha=ha, va=va, color=colour)


def draw_curves(ax: Axes, s: Array, curves: dict[str, Array], resumes: Sequence[int] = ()) -> None:
    """Draw some curves against the arc length, with their peaks."""
    for (level, values), colour in zip(curves.items(), COLOURS, strict=False):
        # A NaN lifts the pen.
        pen = [np.insert(column, list(resumes), np.nan) for column in (s, values)]
        ax.plot(*pen, color=colour, label=level or None)
        if len(curves) == 1:
            ax.fill_between(pen[0], pen[1], color=colour, alpha=0.12, linewidth=0)
        is_seen = abs(values).max() > 0.01 * max(abs(other).max() for other in curves.values())
        for k in _peaks(s, values, _LABELS // len(curves)) if is_seen or len(curves) == 1 else ():
            ax.scatter(s[k], values[k], 12, colour, zorder=3)
            is_highest = all(values[k] >= other[k] for other in curves.values())
            up = is_highest if len(curves) > 1 else values[k] >= 0
            inward = 1 if s[k] < 0.03 * s[-1] else -1 if s[k] > 0.97 * s[-1] else 0
            _mark(ax, (s[k], values[k]), values[k], (inward, 1 if up else -1), colour)
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.margins(x=0.02, y=0.12)
    ax.grid(alpha=0.25)


def _ordinates(base: Array, normals: Array) -> Array:
    """Unit vectors in the drawing along which values are laid off: the normals, where they show."""
    ordinates = normals
    if np.hypot(*normals.T).min() < 0.3:
        # The wall is seen face on, so the ordinates go square to the line instead.
        ordinates = np.gradient(base, axis=0) @ [[0, -1], [1, 0]]
        ordinates *= np.sign((ordinates * normals).sum().round(6)) or 1
    return normalised(ordinates)


def _sign_colour(value: float) -> str:
    return POSITIVE if value >= 0 else NEGATIVE


def _hatch(ax: Axes, s: Array, table: Array, count: int, colour: str | None) -> None:
    """Draw evenly spaced ordinates. The columns of `table` are a foot, a tip and a value."""
    rows = np.array([np.interp(np.linspace(s[0], s[-1], count), s, column) for column in table.T]).T
    colours = [colour or _sign_colour(value) for value in rows[:, 4]]
    lines = list(rows[:, :4].reshape(-1, 2, 2))
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=0.7))


def _draw_on_outline(ax: Axes, runs: list[_Run]) -> list[str]:
    """Draw the runs on their own shape, and return the names of the drawing's two directions."""
    points = np.concatenate([run.xyz for run in runs])
    directions, names, _ = common.plane_of(points, np.concatenate([run.normals for run in runs]))
    size = np.ptp(points @ directions.T, axis=0).max()
    largest = max(abs(values).max() for run in runs for values in run.values.values())
    # Several curves have a colour each, and a single one is coloured by its sign.
    colours = COLOURS if len(runs[0].values) > 1 else (None,)
    marks: dict[str, list[tuple[Array, ...]]] = {}
    for run in runs:
        base = run.xyz @ directions.T
        ordinates = _ordinates(base, run.normals @ directions.T)
        is_closed = np.hypot(*(base[0] - base[-1])) <= 1e-9 * size
        count = max(3, round(_HATCHES * (run.s[-1] - run.s[0]) / max(size, runs[-1].s[-1] / 2)))
        ax.plot(*base.T, color=INK, linewidth=2.2, solid_capstyle="butt", zorder=4)
        for (level, values), colour in zip(run.values.items(), colours, strict=False):
            tips = base + ordinates * (values * _REACH * size / (largest or 1))[:, None]
            edge = tips if is_closed else np.concatenate([base[:1], tips, base[-1:]])
            label = level if level and run is runs[0] else None
            ax.plot(*edge.T, color=colour or INK, linewidth=1.1, label=label, zorder=3)
            _hatch(ax, run.s, np.column_stack([base, tips, values]), count, colour)
            marks.setdefault(level, []).append((run.s, values, tips, ordinates))
    for pieces, colour in zip(marks.values(), colours, strict=False):
        s, values, tips, ordinates = map(np.concatenate, zip(*pieces, strict=True))
        for k in _peaks(s, values, _LABELS // len(marks)):
            away = ordinates[k] * (np.sign(values[k]) or 1)
            _mark(ax, tips[k], values[k], away, colour or _sign_colour(values[k]))
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.12)
    return names


def draw(
    result: "Response",
    line: Any,
    quantity: Quantity,
    on: Place | None,
    outline: bool,
    ax: Axes | None,
) -> Axes:
    """See `Plots.diagram`."""
    lines = common.one_or_more(line)
    if checks.flag("outline", outline) and any(isinstance(each, Tendon) for each in lines):
        raise checks.wrong("outline", outline, "False for a tendon")
    runs = _chain([_Run.of(result, each, quantity, on) for each in lines])
    for run in runs if any(WORST_LAYER in own.values for own in runs) else ():
        run.values.setdefault(WORST_LAYER, largest_in_rows(np.transpose([*run.values.values()])))
    drawn: Axes = common.axes(ax, size=(6.4, 5.2 if outline else 4.2))
    owners = lines if len(lines) == 1 else [getattr(each, "part", each) for each in lines]
    title = f"{result.name}: {' + '.join(dict.fromkeys(map(str, owners)))}"
    if outline:
        common.label_axes(
            drawn,
            f"{quantity.label} in {title}",
            *_draw_on_outline(drawn, [own for run in runs for own in run.stretches()]),
        )
    else:
        curves = {z: np.concatenate([run.values[z] for run in runs]) for z in runs[0].values}
        starts = np.cumsum([0] + [len(run.s) for run in runs]).tolist()
        resumes = [start + k for start, run in zip(starts, runs, strict=False) for k in run.resumes]
        draw_curves(drawn, np.concatenate([run.s for run in runs]), curves, resumes)
        for run in runs[1:]:
            drawn.axvline(run.s[0], color=INK, linewidth=0.6, linestyle=":")
        common.label_axes(drawn, title, "arc length s", quantity.label)
    if any(runs[0].values):
        common.legend(drawn)
    return drawn


def draw_envelope(
    table: Table,
    name: str,
    place: str,
    resumes: Sequence[int],
    scale: float,
    unit: str | None,
    ax: Axes | None,
) -> Axes:
    """See `Envelope.plot`."""
    quantity, s = Quantity(name, None, None, None, scale, unit), table["s"]
    if not s.any():
        raise ModelError(f"an envelope is drawn along a line or a rib, and {place} is neither.")
    drawn: Axes = common.axes(ax)
    cases = table["max_case"][table["max"].argmax()], table["min_case"][table["min"].argmin()]
    curves = {
        f"{key}: peak {f'in {case}' if isinstance(case, str) else f'at t = {case:.4g}'}": table[key]
        * quantity.scale
        for key, case in zip(("max", "min"), cases, strict=True)
    }
    along, high, low = (np.insert(own, list(resumes), np.nan) for own in (s, *curves.values()))
    drawn.fill_between(along, high, low, color=INK, alpha=0.08, linewidth=0)
    draw_curves(drawn, s, curves, resumes)
    common.label_axes(drawn, f"Envelope: {place}", "arc length s", quantity.label)
    common.legend(drawn)
    return drawn


def draw_support_force(
    found: SupportForce, name: str, scale: float, unit: str | None, ax: Axes | None
) -> Axes:
    """See `SupportForce.plot`."""
    axis = found._QUANTITIES.index(checks.choice("quantity", name, found._QUANTITIES))
    quantity, s = Quantity(name, None, None, None, scale, unit), found.s
    if not s.any():
        raise ModelError(
            "a support force is drawn along a line. For one across a region, use "
            "support_force(line, on=region)."
        )
    drawn: Axes = common.axes(ax)
    values = found.force[:, axis] * quantity.scale
    draw_curves(drawn, s, {"": values}, np.searchsorted(s, found._gaps).tolist())
    forces = [(xyz, force[axis] * quantity.scale) for xyz, force in found.concentrated]
    size = abs(values[1:]) @ np.diff(s) + sum(abs(force) for _, force in forces)
    for xyz, force in sorted(forces, key=lambda pair: -abs(pair[1]))[:_LABELS]:
        is_on_line = np.linalg.norm(found.xyz - xyz, axis=1).min() <= np.diff(s).max() / 2
        if is_on_line and abs(force) > _NOTABLE * size:
            at, sign = found._s_of(xyz), np.sign(force)
            marker, label = "^" if sign > 0 else "v", common.once(drawn, "concentrated force")
            drawn.scatter(at, 0, 60, NEGATIVE, marker=marker, label=label, zorder=4, clip_on=False)
            _mark(drawn, (at, 0), force, (1 if at < s[-1] / 2 else -1, sign), NEGATIVE)
    if common.once(drawn, "concentrated force") is None:
        common.legend(drawn)
    common.label_axes(drawn, f"Support force in {found._title}", "arc length s", quantity.label)
    return drawn
