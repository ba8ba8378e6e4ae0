"""Spectra, histories of motion, and what a liquid does."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.checks import Array
from .._base.errors import ModelError
from .._results.quake import SpectrumResult
from .._results.sloshing import Sloshing
from .._results.snapshot import Snapshot
from . import common
from .common import COLOURS, INK, Quantity

# A mode is marked if it has this share of the mass, and labelled if it has the second.
_MARKED, _LABELLED = 1e-3, 0.03


def draw_spectrum(
    curves: Mapping[str, tuple[Array, Array]],
    modes: Sequence[Sequence[float]],
    title: str,
    ax: Axes | None,
) -> Axes:
    """Each of the `modes` has a period, an acceleration and a share of the mass."""
    drawn: Axes = common.axes(ax)
    for (label, curve), colour in zip(curves.items(), COLOURS, strict=False):
        drawn.plot(*curve, color=colour, label=label or None)
    labelled: list[float] = []
    for period, value, share in sorted(modes, key=lambda mode: -mode[2]):
        drawn.scatter(
            period,
            value,
            14 + 160 * share,
            "white",
            edgecolors=INK,
            zorder=4,
            label=common.once(drawn, "modes, with their shares of the mass"),
            clip_on=False,
        )
        if share > _LABELLED and all(
            abs(period - own) > 0.05 * drawn.get_xlim()[1] for own in labelled
        ):
            labelled.append(period)
            drawn.annotate(
                f"{share:.0%}",
                (period, value),
                (7, 5),
                textcoords="offset points",
                fontsize="small",
            )
    drawn.set_xlim(left=0)
    drawn.set_ylim(0, 1.12 * max(values.max() for _, values in curves.values()) or None)
    drawn.grid(alpha=0.25)
    common.label_axes(drawn, title, "period [s]", "acceleration")
    if modes or any(curves):
        common.legend(drawn)
    return drawn


def draw_modes_on_spectrum(result: Any, ax: Axes | None) -> Axes:
    """See `Plots.spectrum`."""
    if not isinstance(result, SpectrumResult):
        raise ModelError("only a result of cl.response_spectrum() has a spectrum.")
    facts, curves = result._facts, {}
    marked = facts[facts[:, 1] > _MARKED * result.total_mass]
    longest = max(1.2 * marked[:, 0].max(initial=0), 1)
    for own in result._shakings:
        for sloshes in range(1 + bool(result._description.liquids and any(own.way[:2]))):
            spectrum = own.sloshing if sloshes else own.spectrum
            periods = np.union1d(np.linspace(0, longest, 400), spectrum.periods)
            periods = periods[
                (periods >= spectrum._range[0]) & (periods <= min(longest, spectrum._range[1]))
            ]
            periods = periods if len(periods) > 1 else spectrum.periods
            damping = own.sloshing_damping if sloshes else spectrum.damping
            label = f"{own.name}{', sloshing' * sloshes}, {100 * damping:g}% damping"
            curves[label] = periods, own.accelerations(periods, sloshes)
    modes = [(period, value, mass / result.total_mass) for period, mass, _, value, _ in marked]
    return draw_spectrum(curves, modes, result.name, ax)


def draw_motion(
    times: Array, values: Array, peak: Any, place: str, quantity: Quantity, ax: Axes | None
) -> Axes:
    """See `Transient.plot`. `peak` is the time and the value among all steps, or None."""
    drawn: Axes = common.axes(ax, size=(7.2, 3.8))
    values, label = values * quantity.scale, ", ".join(filter(None, (quantity.name, place)))
    line = drawn.plot(times, values, "-" if len(times) > 1 else ".", linewidth=1, label=label)[0]
    k, colour = abs(values).argmax(), line.get_color()
    time, value = (peak[0], peak[1] * quantity.scale) if peak else (times[k], values[k])
    drawn.scatter(time, value, 12, color=colour, zorder=3)
    offset = 0, 4 if value >= 0 else -11
    common.annotate(drawn, value, (time, value), offset, ha="center", color=colour)
    drawn.grid(alpha=0.25)
    drawn.margins(x=0.02, y=0.12)
    common.label_axes(drawn, place if len(drawn.lines) == 1 else "", "time", quantity.label)
    if len(drawn.lines) > 1:
        common.legend(drawn)
    return drawn


def draw_pressure(
    result: Any, angle: Any, liquid: Any, quantity: Quantity, ax: Axes | None
) -> Axes:
    """See `Plots.liquid_pressure`."""
    if not isinstance(result, SpectrumResult | Snapshot):
        raise ModelError("only the results of a spectrum or a history have a liquid's pressure.")
    parts: dict[str, Any] = {"total": result}
    if isinstance(result, SpectrumResult):
        parts |= {"impulsive": result.impulsive, "sloshing": result.sloshing}
    options = {"liquid": liquid} | ({} if angle is None else {"angle": angle})
    tables = {name: own.liquid_pressure(**options) for name, own in parts.items()}
    drawn: Axes = common.axes(ax, size=(5.2, 4.8))
    for (name, table), colour in zip(tables.items(), (INK, *COLOURS), strict=False):
        # The outer wall ends at its lowest point.
        z = table["z"]
        count = 1 + int((z <= z.min() + 1e-6 * np.ptp(z)).argmax())
        values, is_total = table["pressure"][:count] * quantity.scale, name == "total"
        drawn.plot(values, z[:count], "-" if is_total else "--", color=colour, label=name)
        if is_total:
            k = abs(values).argmax()
            drawn.fill_betweenx(z[:count], values, color=INK, alpha=0.06, linewidth=0)
            common.annotate(drawn, values[k], (values[k], z[k]), (5, 3))
    drawn.axvline(0, color=INK, linewidth=0.8)
    drawn.grid(alpha=0.25)
    drawn.margins(x=0.15)
    common.label_axes(drawn, f"{result.name}: the liquid on the wall", quantity.label, "z")
    if len(tables) > 1:
        common.legend(drawn)
    return drawn


def draw_sloshing(found: Sloshing, ax: Axes | None) -> Axes:
    """See `Sloshing.plot`."""
    drawn: Axes = common.axes(ax)
    for frequency, shape in zip(found.frequencies, found.shapes, strict=True):
        drawn.plot(found.radii, shape, label=f"{frequency:.4g} Hz")
    drawn.grid(alpha=0.25)
    common.label_axes(drawn, "Sloshing modes", "radius", "wave")
    common.legend(drawn)
    return drawn
