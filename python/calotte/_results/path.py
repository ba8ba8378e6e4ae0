"""States along a nonlinear path."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .. import _core
from .._base import later
from .._base.checks import Array, read_only
from .._base.display import html_rows
from .._model.description import Description
from .._model.places import Place
from .result import Result
from .sequence import ResultSequence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kept = tuple[_core.Solution, float, int, list[float]]


class State(Result):
    """One state of equilibrium, under `factor` times its case.

    `stable` says whether the tangent stiffness is positive definite there: an unstable state
    cannot carry its load.

    Directions, normals and positions are those of the undeformed surface, and turn with the
    material. With large displacement, strains are Green's and stresses the second Piola-Kirchhoff.
    """

    def __init__(self, case: str, description: Description, kept: Kept) -> None:
        solution, self.factor, instabilities, errors = kept
        self.stable = instabilities == 0
        # The relative error at each of Newton's iterations.
        self._residuals = read_only(errors)
        name = (
            f"{case} \N{MULTIPLICATION SIGN} "
            f"{self.factor:.5g}{'' if self.stable else ' (unstable)'}"
        )
        super().__init__(name, 0, description, solution)


class Path(ResultSequence[State]):
    """States in the order that they were reached.

    `limit_points` are those at which the load turns back; only `arc_length` passes them.
    `bifurcations` are the factors at which stability was lost in any other way. `plateau` is the
    plastic limit factor if `arc_length` has ended there, and otherwise None.
    """

    def __init__(
        self,
        case: str,
        states: Sequence[State],
        limit_points: Sequence[State],
        bifurcations: Sequence[float],
        plateau: float | None = None,
    ) -> None:
        self._case, self._items, self.plateau = case, tuple(states), plateau
        self.limit_points, self.bifurcations = tuple(limit_points), tuple(bifurcations)

    @property
    def factors(self) -> Array:
        """The load factor of each state."""
        return read_only([state.factor for state in self])

    def plot(
        self,
        point: Place | ArrayLike | None = None,
        quantity: str = "w",
        *,
        z: str | float | None = None,
        layer: int | None = None,
        on: Place | None = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """The load factor against a quantity at a point, or against the largest displacement.

        Unstable stretches are dashed, and limit points and bifurcations are marked. The options
        are as for `Plots.diagram`. Returns the Axes.
        """
        return later.plots.draw_path(
            self, point, later.plots.Quantity(quantity, z, layer, None, scale, unit), on, ax
        )

    def __repr__(self) -> str:
        last = f", to a factor of {self[-1].factor:.5g}" if self else ""
        return f"<Path of {self._case!r}: {len(self)} states{last}>"

    def _repr_html_(self) -> str:
        shown = [
            (k, s)
            for k, s in enumerate(self)
            if len(self) <= 20 or s in self.limit_points or k in (0, len(self) - 1)
        ]
        rows = [
            [
                str(k),
                f"{s.factor:.5g}",
                s._totals()["Largest nodal displacement"],
                "limit point" if s in self.limit_points else "stable" if s.stable else "UNSTABLE",
            ]
            for k, s in shown
        ]
        rows += [["", f"{factor:.4g}", "", "bifurcation"] for factor in self.bifurcations[:3]]
        rows += [] if self.plateau is None else [["", f"{self.plateau:.4g}", "", "plateau"]]
        return html_rows(
            ["State", f"Factor of {self._case}", "Largest nodal displacement", ""], rows
        )
