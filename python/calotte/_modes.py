"""Linear buckling and free vibration."""

from typing import Any

import numpy as np

from . import _checks, _core, _memory
from ._analysis import describe
from ._checks import Array, Data, read_only
from ._description import Description
from ._display import html_rows
from ._errors import ModelError, warn
from ._model import Model
from ._results import Response
from ._review import check_density
from ._sequence import ResultSequence

MOST_MODES = 200


class Mode(Response):
    """The shape of a buckle or of a vibration, scaled so that its largest displacement is 1.

    Its stresses are those of that displacement. `plot.deformed()` draws it.
    """


class BucklingMode(Mode):
    """A buckling mode. `factor` times the case's loads buckle the structure in this shape."""

    factor: float


class VibrationMode(Mode):
    """A mode of vibration. `frequency` is in cycles per unit of time: Hz in SI units."""

    frequency: float


class Buckling(ResultSequence[BucklingMode]):
    """Buckling modes. `factors` holds their positive load factors, rising."""

    def __init__(
        self, case: str, description: Description, solution: _core.Solution, factors: Array
    ) -> None:
        self.factors = factors
        self._items = tuple(
            BucklingMode(f"{case}, mode {k + 1}, factor {factor:.5g}", k, description, solution)
            for k, factor in enumerate(factors)
        )
        for mode, factor in zip(self._items, factors.tolist(), strict=True):
            mode.factor = factor

    def __repr__(self) -> str:
        return f"<Buckling: {len(self)} modes from a factor of {self.factors[0]:.5g}>"

    def _repr_html_(self) -> str:
        return html_rows(
            ["Mode", "Factor"], ([str(k + 1), f"{x:.5g}"] for k, x in enumerate(self.factors))
        )


class Vibration(ResultSequence[VibrationMode]):
    """Modes of vibration. `frequencies` holds theirs, rising: Hz in SI units."""

    def __init__(
        self, description: Description, solution: _core.Solution, frequencies: Array
    ) -> None:
        self.frequencies = frequencies
        self._items = tuple(
            VibrationMode(f"mode {k + 1}, frequency {x:.5g}", k, description, solution)
            for k, x in enumerate(frequencies)
        )
        for mode, frequency in zip(self._items, frequencies.tolist(), strict=True):
            mode.frequency = frequency

    def __repr__(self) -> str:
        return f"<Vibration: {len(self)} modes from a frequency of {self.frequencies[0]:.5g}>"

    def _repr_html_(self) -> str:
        return html_rows(
            ["Mode", "Frequency"],
            ([str(k + 1), f"{x:.5g}"] for k, x in enumerate(self.frequencies)),
        )


def solve_modes(
    data: Data, case: int | None, preload: int | None, modes: Any, axisymmetric: Any
) -> tuple[_core.Solution, Array]:
    """The modes of a case, or of vibration, with their factors or squared frequencies."""
    rings = [part["name"] for part in data["parts"] if part["element"]["theory"] == "ring"]
    if _checks.flag("axisymmetric", axisymmetric) and not rings:
        raise _checks.wrong("axisymmetric", axisymmetric, "False unless the parts are cl.Ring()")
    if rings and not axisymmetric:
        raise ModelError(
            f"part '{rings[0]}' is a cl.Ring(), which sees only axisymmetric modes. Those with "
            "waves round the axis are often far lower. Use a shell or cl.Solid() to find all "
            "modes, or ask for the axisymmetric ones alone with axisymmetric=True."
        )
    question = {
        "case": case,
        "preload": preload,
        "count": _checks.integer("modes", modes, 1, MOST_MODES),
    }
    solution, values = _core.modes(data, question, _memory.available())
    for message in solution.warnings:
        warn(message)
    return solution, read_only(values)


def buckling(
    model: Model,
    case: str,
    modes: int = 1,
    *,
    preload: str | None = None,
    axisymmetric: bool = False,
) -> Buckling:
    """The lowest positive factors of a case at which the perfect, elastic structure buckles.

    `preload` names a case that acts in full and is not multiplied. Pressure follows the surface,
    unless it was given with ``follower=False``. Repeated factors appear as often as they occur.
    Divisions that were left out are refined until they can hold the buckles. A model of
    `Ring` parts needs ``axisymmetric=True``, since it misses all other modes.

    Real shells are imperfect, and may buckle at a third of this load or less: follow this up with
    `arc_length` and an `Imperfection`.
    """
    description = describe(model)
    held = None if preload is None else description.index("preload", preload)
    return Buckling(
        case,
        description,
        *solve_modes(
            description.data(), description.index("case", case), held, modes, axisymmetric
        ),
    )


def modal(
    model: Model, modes: int = 6, *, preload: str | None = None, axisymmetric: bool = False
) -> Vibration:
    """The lowest natural frequencies and their modes. Every material needs a density.

    `preload` names a case whose stresses stiffen or soften the structure. Without one the
    structure need not be held, and each rigid motion has a frequency of zero. A model of `Ring`
    parts needs ``axisymmetric=True``, since it misses all other modes.
    """
    description = describe(model)
    check_density(description.materials(), "vibration needs mass")
    held = None if preload is None else description.index("preload", preload)
    solution, squares = solve_modes(description.data(), None, held, modes, axisymmetric)
    return Vibration(description, solution, read_only(np.sqrt(squares) / _checks.TURN))
