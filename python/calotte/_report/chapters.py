"""The chapter on each kind of result."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.diagnostics import Diagnostic, warn
from .._base.errors import ModelError
from .._model.mesh_places import MeshPart
from .._model.spectrum import Spectrum
from .._results.design import Check
from .._results.envelope import Envelope
from .._results.history import History
from .._results.modes import Buckling, Mode, Vibration
from .._results.path import Path
from .._results.peak import Peak
from .._results.quake import SpectrumResult
from .._results.resistance import Resistance
from .._results.response import Response
from .._results.result import Result
from .._results.resultant import Resultant
from .._results.results import Results
from .._results.sample import BeamSample, NodeSample, RibSample, Sample, TendonSample
from .._results.sloshing import Sloshing
from .._results.support_force import SupportForce
from .._results.table import Table
from .._results.transient import Transient
from .model import listing
from .moments import governing
from .page import Page
from .peaks import Peaks

# The most results of one analysis that get pictures, and the most rows for a line or a path.
_PICTURED, _ROWS = 6, 25

# Lines with their quantities, or None for those through the peak.
Diagrams = Sequence[tuple[Any, str]] | None


def _thinned(items: Sequence[Any], most: int = _ROWS) -> list[Any]:
    return (
        [items[k] for k in np.unique(np.linspace(0, len(items) - 1, most).round()).astype(int)]
        if len(items)
        else []
    )


def _rows(page: Page, title: str, table: Table) -> None:
    rows = _thinned(range(count := len(next(iter(table.values())))))
    page.columns(
        title + f", at {len(rows)} of {count:,} points" * (len(rows) < count),
        {n: own[rows] for n, own in table.items()},
    )


def _balance(page: Page, results: Sequence[Result]) -> None:
    totals = [own._totals() for own in results]
    page.table(
        "Balance of loads and reactions",
        ["Result", *totals[0]],
        ([own.name, *row.values()] for own, row in zip(results, totals, strict=True)),
    )


def _error(page: Page, results: Sequence[Any], what: str) -> None:
    try:
        errors = [(getattr(own, "name", "All modes"), f"{own.error:.2%}") for own in results]
    except ModelError as reason:
        page.text(f"No error is estimated: {reason}")
    else:
        page.table("Estimated error", ["Result", what], errors)


def _pictures(page: Page, result: Response, peak: Peak, diagrams: Diagrams) -> None:
    page.text(result.name, "h3")
    page.plot(result.plot.contour, peak.quantity)
    page.plot(
        *(result.plot.deformed,) if result._has_signs else (result.plot.contour, "displacement")
    )
    if diagrams is None:
        owners: list[Any] = [*result._parts, *result._beams]
        owner = next(own for own in owners if own.name == peak.part)
        diagrams = [(owner, "N"), (owner, "M")] if owner._is_frame else []
        if not (owner._is_frame or isinstance(owner, MeshPart)):
            at = np.array(owner._span).mean(axis=1)
            sample = result.at(owner)
            at[0] = sample.u[np.linalg.norm(sample.xyz - peak.xyz, axis=1).argmin()]
            diagrams = [(owner.line(u=at[0]), name) for name in ("N11", "N22", "M22", "von_mises")]
    for line, name in diagrams:
        page.plot(result.plot.diagram, line, name)


def _states(
    page: Page, results: Sequence[Response], diagrams: Diagrams, shown: Sequence[Response] = ()
) -> None:
    """The peaks of all. The most stressed few are pictured, or else the worst and the `shown`."""
    peaks = Peaks(results)
    page.table("Peaks", ["Quantity", "Value", "Result", "On", "At", ""], peaks.rows())
    for own, peak in peaks.most_stressed(1 if shown else _PICTURED, shown):
        if own._parts or own._beams:
            _pictures(page, own, peak, diagrams)


def _statics(page: Page, item: Results | Result, diagrams: Diagrams) -> None:
    results = list(item.values()) if isinstance(item, Results) else [item]
    page.text("Linear statics" if isinstance(item, Results) else item.name, "h2")
    page.text(f"{results[0].unknowns:,} unknowns.")
    _balance(page, results)
    combinations = results[0]._description.combinations
    combined = {name for own in combinations.values() for name in own} if len(results) > 1 else ()
    final = [own for own in results if own.name not in combined]
    if results[0]._parts:
        _error(page, final, "Of the stresses in shells, as a share of their peak")
    _states(page, final, diagrams)


def _modes(page: Page, modes: Buckling | Vibration, _: Diagrams) -> None:
    page.text("Linear buckling" if isinstance(modes, Buckling) else "Natural modes", "h2")
    columns = {
        "Mode": np.arange(1, len(modes) + 1),
        modes._QUANTITY.title(): np.array([getattr(own, modes._QUANTITY) for own in modes]),
    }
    if modes[0].waves is not None:
        columns["Waves"] = np.array([own.waves for own in modes])
    if isinstance(modes, Vibration) and modes._participation:
        shares = (modes.effective_mass / modes.total_mass).T
        columns |= {
            f"Mass along {c}": np.array([f"{x:.1%}" for x in own])
            for c, own in zip("xyz", shares, strict=True)
        }
    page.columns("", columns)
    _error(page, [modes], f"Of the {modes._QUANTITY}")
    for own in modes[:_PICTURED] if modes[0]._parts or modes[0]._beams else ():
        page.plot(own.plot.deformed)


def _path(page: Page, path: Path, diagrams: Diagrams) -> None:
    page.text(f"Nonlinear path of {path._case}", "h2")
    page.blocks.append(path._repr_html_())
    page.plot(path.plot, is_wide=True)
    _balance(page, chosen := list(dict.fromkeys([*path.limit_points[:1], path[-1]])))
    _states(page, path, diagrams, chosen)


def _history(page: Page, history: History, diagrams: Diagrams) -> None:
    page.text("Creep, shrinkage and stages", "h2")
    _balance(page, _thinned(history, 12))
    if (last := history[-1])._losses is not None:
        rows = [
            (own.name, last.tendon_force(own), last.losses(own))
            for own in last._description.tendons
        ]
        heads = [
            "Tendon",
            "Mean force",
            *(own.replace("_", " ").capitalize() for own in (rows[0][2] if rows else ())),
        ]
        page.table(
            f"Losses of prestress at {last.name}",
            heads,
            ([name, force, *own.values()] for name, force, own in rows),
        )
    _states(page, history, diagrams, [last])


def _transient(page: Page, history: Transient, diagrams: Diagrams) -> None:
    page.text("Motion in time", "h2")
    page.blocks.append(history._repr_html_())
    for name in (
        ("base_shear", "overturning_moment") if history._first._description.supports else ()
    ):
        page.plot(history.plot, name)
    shown = history.peaks["displacement"]
    extremes = []
    for place, name, (highs, high_times, lows, low_times) in history._watched:
        extremes.append([name, str(place), highs.max(), high_times[highs.argmax()]])
        extremes.append([name, str(place), lows.min(), low_times[lows.argmin()]])
    page.table("Watched through all steps", ["Quantity", "On", "Extreme", "Time"], extremes)
    if history._steps > len(history):
        message = (
            f"only {len(history)} times of {history._steps} steps were kept, so the table of peaks "
            "may be too low. Give more times, or watch= what matters."
        )
        warn(Diagnostic("missed-peaks", message))
    states = history._states if history._motion is None else governing(history._motion)
    distinct = {own.time: own for own in (*states, shown)}
    _states(page, [distinct[time] for time in sorted(distinct)], diagrams, [shown])


def _spectrum(page: Page, quake: SpectrumResult, diagrams: Diagrams) -> None:
    page.text("Response spectrum", "h2")
    for own in quake._shakings:
        given = own.spectrum._code or {
            "points": len(own.spectrum.periods),
            "damping": own.spectrum.damping,
        }
        source = "EN 1998-1:2004" if own.spectrum._code else "A table"
        more = {"factor": own.factor, "damping of sloshing": own.sloshing_damping}
        page.text(f"Along {own.name}. {source}: {listing(given | more)}.")
    correlations, _, share = quake._rule
    modes = "CQC" if np.count_nonzero(correlations) > len(correlations) else "SRSS"
    page.text(
        f"Modes combine by {modes}, and directions by "
        f"{'SRSS' if share is None else f'{share:.0%}'}."
    )
    page.blocks.append(quake._repr_html_())
    page.plot(quake.plot.spectrum)
    for k in range(len(quake._description.liquids)):
        page.plot(quake.plot.liquid_pressure, liquid=k)
    _states(page, [quake], diagrams)


def _check(page: Page, check: Check, _: Diagrams) -> None:
    page.text(f"{check.title}: {check._where}", "h2")
    page.text(listing(check.options))
    page.blocks.append(check._repr_html_())
    dimension = getattr(check._source[1], "_dimension", 0)
    for name in [None] * (dimension == 1) + check.quantities[:] * (dimension == 2):
        page.plot(check.plot, name, is_wide=name is None)
    if dimension == 1:
        _rows(
            page,
            "Along the line",
            Table({n: own for n, own in check.table().items() if n in ("s", *check.quantities)}),
        )


def _resistance(page: Page, found: Resistance, _: Diagrams) -> None:
    page.text(found.title, "h2")
    page.blocks.append(found._repr_html_())
    page.plot(found.plot)
    if found.modes:
        page.plot(found.modes[0].plot.deformed)


def _along(page: Page, item: Any, _: Diagrams) -> None:
    page.text(
        item._title
        if isinstance(item, SupportForce)
        else f"Envelope of {item._name}: {item._place}",
        "h2",
    )
    if (table := item.table())["s"].any():
        page.plot(item.plot, is_wide=True)
    _rows(page, "Values", table)


def _sloshing(page: Page, found: Sloshing, _: Diagrams) -> None:
    page.text("Sloshing", "h2")
    page.blocks.append(found._repr_html_())
    page.plot(found.plot)


def _sample(page: Page, sample: Any, _: Diagrams) -> None:
    table = sample.table()
    for names in (list(table)[k : k + 8] for k in range(1, len(table), 8)):
        _rows(page, "Values", Table({n: table[n] for n in ("s", *names)}))


# The first class that an item is of gives its chapter.
CHAPTERS: dict[Any, Callable[[Page, Any, Diagrams], None]] = {
    Results | Result: _statics,
    Buckling | Vibration: _modes,
    Mode: lambda page, own, _: page.plot(own.plot.deformed, is_wide=True),
    Path: _path,
    History: _history,
    Transient: _transient,
    SpectrumResult: _spectrum,
    Sloshing: _sloshing,
    Spectrum: lambda page, own, _: page.plot(own.plot, is_wide=True),
    Check: _check,
    Resistance: _resistance,
    Envelope | SupportForce: _along,
    Sample | BeamSample | NodeSample | RibSample | TendonSample: _sample,
    Table: lambda page, own, _: page.columns("", own),
    Peak: lambda page, own, _: page.text(str(own)),
    Resultant: lambda page, own, _: page.text(
        f"Across the cut: {listing({n: x.tolist() for n, x in vars(own).items()})}"
    ),
}
