"""Analyses."""

from . import _checks, _core, _memory
from ._description import Description
from ._errors import ModelError, warn
from ._model import Model
from ._results import Results


def describe(model: object) -> Description:
    """Check a model, and take a copy of its contents."""
    description = Description(_checks.instance("model", model, Model, "a cl.Model"))
    description.check()
    return description


def static(model: Model) -> Results:
    """Solve every load case and combination, with small displacements, on one factorisation.

    Raises `MechanismError` if the structure can move freely, and `ModelError` if it would not fit
    in memory. Ctrl-C stops it.
    """
    description = describe(model)
    if not description.cases:
        raise ModelError(
            'the model has no load cases. Add one, such as model.case("dead").gravity(9.81).'
        )
    solution = _core.solve(description.data(), _memory.available())
    for message in solution.warnings:
        warn(message)
    return Results(description, solution)


def set_threads(count: int | None) -> None:
    """Use `count` threads in later analyses, or all cores if it is None."""
    _core.set_threads(0 if count is None else _checks.integer("count", count, 1, 1024))
