"""The results of a history of creep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks, later
from .._base.checks import Array, read_only
from .._base.display import html_rows
from .._base.errors import ModelError
from .._model.description import Description
from .._model.members import Rib, Tendon
from .._model.places import Place
from .result import Result
from .sequence import ResultSequence
from .table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


CAUSES = ("friction", "slip", "elastic", "creep_and_shrinkage", "relaxation")


class Instant(Result):
    """The structure at one `time`. Its strains are total ones, with creep and shrinkage."""

    # A row for each tendon, and a column for each cause. Version 1 files lack them.
    _losses: Array | None = None

    def __init__(
        self, time: float, description: Description, solution: _core.Solution, anchored: Array
    ) -> None:
        super().__init__(f"t = {time:g}", 0, description, solution)
        self.time, self._anchored = time, anchored

    def prestress_loss(self, tendon: Tendon) -> float:
        """The force by which a tendon's mean force has fallen since it was anchored, or 0."""
        force, anchored = self.tendon_force(tendon), self._anchored[tendon._index]
        return float(anchored - force) if anchored else 0.0

    def losses(self, tendon: Tendon) -> dict[str, float]:
        """What a tendon's mean force lacks of that at its jack, by cause, and their "total".

        The causes are "friction" and "slip"; "elastic", for loads, tendons and stages that have
        come at once since; "creep_and_shrinkage", with any loads that change slowly; and
        "relaxation".
        """
        self._tendon(tendon)
        if self._losses is None:
            raise ModelError("an earlier release kept no causes. Analyse result.model again.")
        row = self._losses[tendon._index].tolist()
        return dict(zip(CAUSES, row, strict=True)) | {"total": sum(row)}


class History(ResultSequence[Instant]):
    """A result for each of `times`."""

    def __init__(self, states: Sequence[Instant], steps: int) -> None:
        self._items, self._steps = tuple(states), steps
        self.times = read_only([state.time for state in states])

    def tendon_force(self, tendon: Tendon) -> Array:
        """A tendon's mean force at each time, tension positive."""
        return read_only([state.tendon_force(tendon) for state in self])

    def prestress_loss(self, tendon: Tendon) -> Array:
        """The force that it has lost since it was anchored, at each time."""
        return read_only([state.prestress_loss(tendon) for state in self])

    def losses(self, tendon: Tendon) -> Table:
        """`Instant.losses` as columns, beside the `time`."""
        rows = [state.losses(tendon) for state in self]
        return Table(
            time=self.times, **{n: np.array([own[n] for own in rows]) for n in (*CAUSES, "total")}
        )

    def values(
        self,
        place: Place | Rib | Tendon | ArrayLike,
        quantity: str = "w",
        *,
        z: str | float | None = None,
        layer: int | None = None,
        on: Place | None = None,
    ) -> Array:
        """A quantity such as "w", "M22" or "s11" at each time.

        On more than a point, and on the faces of all layers unless `z` is given, it is the value
        that is largest in size.
        """
        return self._values(place, quantity, z, layer, on)

    def plot(
        self,
        place: Place | Rib | Tendon | ArrayLike,
        quantity: str | None = None,
        *,
        z: str | float | None = None,
        layer: int | None = None,
        on: Place | None = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """`values` against time, on a logarithmic axis. Returns the Axes.

        The quantity is "w" unless given. For a tendon it is its mean "force", or its "loss".
        `scale` multiplies the values, and `unit` is written on the axis.
        """
        if not self:
            raise ModelError("the history has no states to draw.")
        usual = "force" if isinstance(place, Tendon) else "N" if isinstance(place, Rib) else "w"
        name: Any = usual if quantity is None else quantity
        if isinstance(place, Tendon):
            is_loss = checks.choice("quantity", name, ("force", "loss")) == "loss"
            values = self.prestress_loss(place) if is_loss else self.tendon_force(place)
        else:
            values = self.values(place, name, z=z, layer=layer, on=on)
        return later.plots.draw_history(
            self.times,
            values,
            str(place),
            later.plots.Quantity(name, z, layer, None, scale, unit),
            ax,
        )

    def __repr__(self) -> str:
        span = f" from {self.times[0]:g} to {self.times[-1]:g}" if self else ""
        return f"<History: {len(self)} times{span}, in {self._steps} steps>"

    def _repr_html_(self) -> str:
        shown = [*self._items[:: 1 + len(self) // 12][:-1], *self._items[-1:]]
        rows = [[f"{state.time:.6g}", *state._totals().values()] for state in shown]
        return html_rows(["Time", *(shown[0]._totals() if shown else ())], rows)
