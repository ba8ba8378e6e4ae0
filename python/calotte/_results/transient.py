"""The history of a structure in motion."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks, later
from .._base.checks import Array, read_only
from .._base.diagnostics import Diagnostic, Diagnostics, collecting, warn
from .._base.display import html_rows
from .._base.errors import ModelError
from .._model.members import Rib, Tendon
from .._model.places import Place
from .envelope import Envelope, extremes
from .linear_parts import joined, linear_parts
from .modal_motion import ModalMotion
from .sample import all_levels, largest_in_rows
from .sequence import ResultSequence
from .snapshot import Snapshot, which_liquid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The largest displacement is sought among so many nodes, which could move most.
_NODES = 400


class Watched(NamedTuple):
    """The `extremes` of a quantity over all steps."""

    place: Any
    quantity: str
    extremes: Sequence[Any]

    def after(self, state: Snapshot) -> "Watched":
        """With one more step."""
        sample = state.at(self.place)
        sample._quiet = True
        rows = all_levels(sample, self.quantity, None, None)
        return self._replace(extremes=extremes(rows, np.full(len(rows), state.time), self.extremes))


def sizes(state: Snapshot) -> dict[str, float]:
    """What a history keeps the peaks of."""
    moved = np.linalg.norm(state._solution.displacement(state._index), axis=1).max()
    sways = {name: float(np.hypot(*own)) for name, own in state._sways.items()}
    return {"displacement": float(moved), "energy": state.energy} | sways


def _public(peaks: Mapping[str, Snapshot]) -> dict[str, Snapshot]:
    alone = "wave_height 1" not in peaks
    return {name.removesuffix(" 0" * alone): state for name, state in peaks.items()}


class Transient(ResultSequence[Snapshot]):
    """A `Snapshot` for each of `times`, and the peaks between them."""

    def __init__(
        self,
        states: Sequence[Snapshot],
        peaks: Mapping[str, Snapshot] | None = None,
        watched: Sequence[Watched] = (),
        steps: int = 0,
    ) -> None:
        self._motion = states if isinstance(states, ModalMotion) else None
        self._items = states if self._motion is not None else tuple(states)
        self._peaks, self._watched, self._steps = peaks, tuple(watched), steps
        times = (
            self._motion.rows[:, 0] if self._motion is not None else [own.time for own in states]
        )
        self.times = read_only(times)

    @property
    def _states(self) -> Sequence[Snapshot]:
        """Those that it holds."""
        if self._motion is not None:
            return self._motion.basis.states
        return [*self._items, *(self._peaks or {}).values()]

    @property
    def warnings(self) -> Diagnostics:
        """The warnings of all its results."""
        return self._states[0].warnings if self._motion is not None else super().warnings

    @property
    def peaks(self) -> dict[str, Snapshot]:
        """The snapshots, among all steps, at which some measures are greatest.

        Those are "displacement", "energy", "base_shear", "overturning_moment", "foundation_moment"
        and any "wave_height". With several liquids, the last is followed by each one's number.
        """
        if self._peaks is None and (motion := self._motion) is not None:
            self._peaks = {name: motion.snapshot(row) for name, row in _peak_rows(motion).items()}
        return _public(self._peaks or {})

    def _series(self, name: str) -> Array:
        terms = np.array(
            [own._sways[name] for own in (self._states if self._motion is not None else self)]
        )
        sways = (
            self._motion.rows[:, 2:] @ terms if self._motion is not None else terms.reshape(-1, 2)
        )
        return read_only(np.hypot(*sways.T))

    @property
    def base_shear(self) -> Array:
        """`Snapshot.base_shear` at each time."""
        return self._series("base_shear")

    @property
    def overturning_moment(self) -> Array:
        """`Snapshot.overturning_moment` at each time."""
        return self._series("overturning_moment")

    def wave_height(self, liquid: int | None = None) -> Array:
        """`Snapshot.wave_height` at each time."""
        return self._series(f"wave_height {which_liquid(len(self._first._meridians), liquid)}")

    @property
    def _first(self) -> Snapshot:
        if not self._states:
            raise ModelError("the history has no states.")
        return self._states[0]

    def _terms(self, place: Any, name: str, z: Any, layer: Any, on: Any) -> Array:
        samples = [own.at(place, on=on) for own in self._states]
        for own in samples[1:]:
            own._quiet = True
        return np.array([linear_parts(own, place, name, z, layer) for own in samples])

    def values(
        self,
        place: Any,
        quantity: str = "ux",
        *,
        z: str | float | None = None,
        layer: int | None = None,
        on: Place | None = None,
    ) -> Array:
        """A quantity such as "ux", "N22" or "von_mises" at each time.

        On more than a point, and on the faces of all layers unless `z` is given, it is the value
        that is largest in size.
        """
        if (motion := self._motion) is None:
            return self._values(place, quantity, z, layer, on)
        sums = motion.sums(self._terms(place, quantity, z, layer, on), motion.rows)
        return read_only(
            np.concatenate([[], *(largest_in_rows(joined(quantity, own)) for _, own in sums)])
        )

    def envelope(
        self,
        place: Any,
        quantity: str,
        *,
        z: str | float | None = None,
        layer: int | None = None,
        on: Place | None = None,
    ) -> Envelope:
        """The extremes of a quantity over all steps, with their times as `max_case` and `min_case`.

        A nonlinear history has them for what it was told to `watch`. For anything else it gives
        those of its `times` and `peaks`, with a warning.
        """
        sample, found = self._first.at(place, on=on), list[Any]()
        is_plain = (
            z is None and layer is None and on is None and isinstance(place, Place | Rib | Tendon)
        )
        watched = [own for own in self._watched if is_plain and own[:2] == (place, quantity)]
        if (motion := self._motion) is not None:
            for rows, own in motion.sums(self._terms(place, quantity, z, layer, on)):
                values = joined(quantity, own)
                found = extremes(np.concatenate(values), rows[:, 0].repeat(values.shape[1]), found)
        elif watched:
            found = list(watched[0].extremes)
        else:
            for state in self._states:
                values = all_levels(state.at(place, on=on), quantity, z, layer)
                found = extremes(values, np.full(len(values), state.time), found)
            if self._steps > len(self):
                message = (
                    f"only {len(self)} times of {self._steps} steps were kept, so {quantity} may "
                    f"peak higher between them. Run it with watch=[(place, {quantity!r})]."
                )
                warn(Diagnostic("missed-peaks", message))
        if not found:
            raise ModelError("the history has no states.")
        return Envelope(quantity, str(place), sample, found)

    def plot(
        self,
        place: Any,
        quantity: str | None = None,
        *,
        z: str | float | None = None,
        layer: int | None = None,
        on: Place | None = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """`values` against time, or a total: ``plot("base_shear")``. Returns the Axes.

        The totals are those of `peaks`. `scale` multiplies the values, and `unit` is written on the
        axis. The peak that is marked may lie between the times.
        """
        if not self:
            raise ModelError("the history has no states to draw.")
        if isinstance(place, str) and quantity is None:
            names = {own.removesuffix(" 0"): own for own in self._first._sways}
            key = names[checks.choice("place", place, names)]
            name, label, values = place, "", self._series(key)
            state = self.peaks.get(key) or self.peaks.get(place)
            peak = (state.time, float(np.hypot(*state._sways[key]))) if state else None
        else:
            is_bar = isinstance(place, Rib | Tendon)
            name, label = ("N" if is_bar else "ux") if quantity is None else quantity, str(place)
            values, peak = self.values(place, name, z=z, layer=layer, on=on), None
            if self._motion is not None or any(own[:2] == (place, name) for own in self._watched):
                with collecting():
                    table = self.envelope(place, name, z=z, layer=layer, on=on).table()
                ends, times = (np.append(table[f"max{n}"], table[f"min{n}"]) for n in ("", "_case"))
                peak = times[abs(ends).argmax()], ends[abs(ends).argmax()]
        wanted = later.plots.Quantity(name, z, layer, None, scale, unit)
        return later.plots.draw_motion(self.times, values, peak, label, wanted, ax)

    def __repr__(self) -> str:
        span = f" from {self.times[0]:g} to {self.times[-1]:g}" if self else ""
        return f"<Transient: {len(self)} times{span}>"

    def _repr_html_(self) -> str:
        found = {name: (sizes(own), own.time) for name, own in self.peaks.items()}
        rows = [
            [name, f"{own.get(name, own.get(f'{name} 0')):.4g}", f"{time:.4g}"]
            for name, (own, time) in found.items()
        ]
        return html_rows(["Peak of", "Size", "Time"], rows)


def _peak_rows(motion: ModalMotion) -> dict[str, Array]:
    """The row at which each of the `sizes` is greatest."""
    states = motion.basis.states
    moved = np.array([own._solution.displacement(own._index) for own in states])
    bounds = np.max([abs(own[:, 2:]).max(axis=0) for own, _ in motion.integrated(np.inf)], axis=0)
    nodes = (bounds @ np.linalg.norm(moved, axis=2)).argsort()[-_NODES:]
    sways = np.pad([[*own._sways.values()] for own in states], [(0, 0), (0, 0), (0, 1)])
    best: dict[str, tuple[float, Array]] = {}
    for rows, own in motion.sums(np.concatenate([moved[:, nodes], sways], axis=1)):
        lengths = np.einsum("knc,knc->nk", own, own)
        found = {
            "displacement": lengths[: len(nodes)].max(axis=0),
            "energy": motion.basis.energy(rows[:, 2:]),
        }
        found |= dict(zip(states[0]._sways, lengths[len(nodes) :], strict=True))
        for name, values in found.items():
            if name not in best or values.max() > best[name][0]:
                best[name] = values.max(), rows[values.argmax()]
    return {name: row for name, (_, row) in best.items()}
