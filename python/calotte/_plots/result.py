"""The plots that follow `result.plot`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._base.errors import ModelError
from .._model.members import Rib, Tendon
from .._model.places import Place
from . import contact, cut, diagram, dynamics, surfaces, thickness
from .common import Quantity, one_or_more
from .interactive import draw_interactive
from .scene import Scene

if TYPE_CHECKING:
    from .._results.response import Point, Response


class Plots:
    """The plots of one result. Each draws on `ax` if given, returns the Axes, and shows nothing.

    A quantity is the name of a result, such as "M22", "w" or "von_mises". For a stress, `z` and
    `layer` pick the height as in `Sample.stress`, and `axis` is as in `Result.at`. Values are
    multiplied by `scale`, and `unit` is written beside their name: ``scale=1e-6, unit="MPa"``.
    """

    def __init__(self, result: "Response") -> None:
        self._result = result

    def diagram(
        self,
        line: Place | Rib | Tendon | Sequence[Place | Rib],
        quantity: str,
        *,
        outline: bool = False,
        z: str | float | None = None,
        layer: int | None = None,
        on: Place | None = None,
        axis: "str | Point | None" = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """A quantity along a line, a beam, a rib, a tendon or several in a row, with its peaks.

        It is drawn against the arc length, or with ``outline=True`` on the line's own shape,
        hatched, with positive values on the top side: a moment is then on the side in tension.
        A stress is drawn for both faces, and the worst of any layers, unless `z` is given.
        """
        wanted = Quantity(quantity, z, layer, axis, scale, unit)
        return diagram.draw(self._result, line, wanted, on, outline, ax)

    def through_thickness(
        self,
        point: Place | ArrayLike,
        quantity: str | Sequence[str] = ("s11", "s22"),
        *,
        on: Place | None = None,
        axis: "str | Point | None" = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """One or more stresses across the wall at a point, layer by layer."""
        wanted = [Quantity(name, None, None, axis, scale, unit) for name in one_or_more(quantity)]
        return thickness.draw(self._result, point, wanted, on, ax)

    def cut(
        self,
        line: Place | Sequence[Place],
        quantity: str = "von_mises",
        *,
        axis: "str | Point | None" = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """A stress in colour on the cut through the wall along a plane line, or several.

        It is drawn to scale, so give a thin wall a short line: ``wall.line(u=0, v=(1.9, 2))``.
        """
        return cut.draw(self._result, line, Quantity(quantity, None, None, axis, scale, unit), ax)

    def contour(
        self,
        place: Place | Sequence[Place] | str | None = None,
        quantity: str | None = None,
        *,
        flat: bool | str | None = None,
        limits: tuple[float, float] | None = None,
        close_up: float | None = None,
        about: "Point | None" = None,
        z: str | float | None = None,
        layer: int | None = None,
        axis: "str | Point | None" = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """A quantity in colour, with its peak: ``contour("M22")``, or ``contour(parts, "M22")``.

        It is drawn in 3D, unless the shell is plane, `ax` is a plain Axes, or ``flat=True``. A roof
        is then drawn in "plan" and a wall "unrolled" on its parameters; `flat` may name either.
        `close_up` is a radius to draw, about the peak or the position `about`.

        Without `z`, a stress is that of the face where it is larger in size. "displacement" is a
        quantity too. `limits` are the ends of the colour scale, after `scale`. By default they
        leave out a singular point that would swamp the rest. In 3D, beams and ribs show the
        quantities that they have, such as "stress" or "N", and are otherwise grey. Ribs are left
        out if places are given.
        """
        if isinstance(place, str) and quantity is None:
            place, quantity = None, place
        wanted = Quantity(quantity, z, layer, axis, scale, unit)
        scene = Scene.of(self._result, place, wanted)
        return surfaces.draw_scene(scene, flat, limits, (close_up, about), ax)

    def principal(
        self,
        quantity: str = "N",
        place: Place | Sequence[Place] | None = None,
        *,
        z: str | float = "top",
        flat: bool | str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """The principal directions of "N", of "M" or of the "stress" at `z`, as arrows.

        Their lengths are to scale. They point outward where a value is positive, and else inward.
        """
        self._check_signs()
        return surfaces.draw_principal(self._result, place, quantity, z, flat, ax)

    def interactive(self, quantity: str = "von_mises", **options: Any) -> Any:
        """A contour as a Plotly figure, which turns, zooms and shows the value under the pointer.

        It shows in Jupyter, and ``.write_html(path)`` saves it for use without a network. Its
        options are the `place`, `z`, `layer`, `axis`, `scale` and `unit` of `contour`, and
        `deformed`, the scale of the displacements. Unless that is given, only a mode is drawn
        deformed.
        """
        return draw_interactive([self._result], quantity, options)

    def yielded(
        self, place: Place | None = None, *, flat: bool | None = None, ax: Axes | None = None
    ) -> Axes:
        """The yielded zone: the share of the wall's depth that has yielded, as a contour."""
        return self.contour(place, "yielded", flat=flat, ax=ax)

    def lifted(
        self, *, scale: float = 1.0, unit: str | None = None, ax: Axes | None = None
    ) -> Axes:
        """What has lifted off the ground of `Model.contact`, in plan, coloured by its clearance.

        What still touches is grey. The title gives the share that has lifted.
        """
        self._check_signs()
        return contact.draw(self._result, Quantity("clearance", None, None, None, scale, unit), ax)

    def deformed(
        self,
        scale: float | None = None,
        *,
        close_up: float | None = None,
        about: "Point | None" = None,
        ax: Axes | None = None,
    ) -> Axes:
        """The deformed shape in 3D, coloured by displacement, over the undeformed edges.

        Displacements are drawn `scale` times their size; by default, enough to be seen.
        `close_up` and `about` are as in `contour`.
        """
        self._check_signs()
        return surfaces.draw_deformed(self._result, scale, (close_up, about), ax)

    def _check_signs(self) -> None:
        if not self._result._has_signs:
            raise ModelError(
                "peaks have no signs, so they make no shape. Draw one mode of them, as with "
                'quake.terms[0].plot.deformed(), or use contour("ux").'
            )

    def spectrum(self, *, ax: Axes | None = None) -> Axes:
        """The spectrum of `response_spectrum`, with its modes on it."""
        return dynamics.draw_modes_on_spectrum(self._result, ax)

    def liquid_pressure(
        self,
        angle: float | None = None,
        liquid: int | None = None,
        *,
        scale: float = 1.0,
        unit: str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """`Snapshot.liquid_pressure` up the outer wall. A spectrum's has its two shares too."""
        wanted = Quantity("pressure", None, None, None, scale, unit)
        return dynamics.draw_pressure(self._result, angle, liquid, wanted, ax)
