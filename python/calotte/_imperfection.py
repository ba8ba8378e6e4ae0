"""Imperfections of shape."""

from collections.abc import Callable
from typing import Any

from . import _checks, _core
from ._checks import Data
from ._description import Description
from ._errors import ModelError
from ._functions import smooth_field
from ._modes import Mode
from ._places import Part, check_member


class Imperfection:
    """A departure from the nominal surface that carries no stress.

    `shape` is a mode from `buckling` or `modal`, whose largest shift is then `amplitude`, a length;
    a negative one reverses it. Or it is a function of x, y, z that gives the shift along the
    normal, times `amplitude`, of the part `on` or else of all parts. It is sampled by the analysis.
    """

    def __init__(
        self,
        shape: Mode | Callable[..., Any],
        amplitude: float | None = None,
        *,
        on: Part | None = None,
    ) -> None:
        if not isinstance(shape, Mode) and not callable(shape):
            raise _checks.wrong(
                "shape",
                shape,
                "one mode, such as cl.buckling(model, case)[0], or a function of x, y, z",
            )
        if isinstance(shape, Mode) and (amplitude is None or on is not None):
            raise ModelError(
                "a mode as an imperfection needs amplitude=, its largest shift, and covers all "
                "parts."
            )
        self._shape, self._amplitude = (
            shape,
            1.0 if amplitude is None else _checks.number("amplitude", amplitude),
        )
        self._on = None if on is None else _checks.instance("on", on, Part, "a whole part")

    def __repr__(self) -> str:
        return f"<Imperfection of amplitude {self._amplitude:g}>"


def capture(
    given: Any, description: Description
) -> tuple[list[Data], list[tuple[_core.Solution, int, float]]]:
    """The functions and the modes among some imperfections, as the core reads them."""
    fields, modes = [], []
    for each in [] if given is None else given if isinstance(given, list | tuple) else [given]:
        _checks.instance(
            "imperfection",
            each,
            Imperfection,
            "a cl.Imperfection(shape, amplitude), or a list of them",
        )
        shape, amplitude = each._shape, each._amplitude
        if isinstance(shape, Mode):
            for part in shape._description.parts:
                check_member("imperfection", part, description.parts)
            modes.append((shape._solution, shape._index, amplitude))
        for part in (
            () if isinstance(shape, Mode) else [each._on] if each._on else description.parts
        ):
            check_member("on", part, description.parts)
            field = smooth_field(part, ("the imperfection", shape, 1))
            scaled = tuple(
                panel._replace(coefficients=amplitude * panel.coefficients)
                for panel in field.panels
            )
            fields.append({"part": part._index, "shift": field._replace(panels=scaled).data()})
        sizes = (
            [abs(amplitude)]
            if isinstance(shape, Mode)
            else [abs(panel.coefficients).max() for panel in scaled]
        )
        if max(sizes) > 0.05 * max(part.surface._data["size"] for part in description.parts):
            raise ModelError(
                f"an imperfection of {max(sizes):.4g} is over 5% of the structure's size. Check "
                "its "
                "units, or build that shape as a surface."
            )
    return fields, modes
