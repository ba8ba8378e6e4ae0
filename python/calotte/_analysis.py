"""Analyses."""

from . import _checks, _core, _memory, _review
from ._accuracy.refinement import refine
from ._description import Description
from ._errors import ModelError, warn
from ._model import Model
from ._results import Results


def describe(model: object) -> Description:
    """Check a model, and take a copy of its contents."""
    description = Description(_checks.instance("model", model, Model, "a cl.Model"))
    _review.check(description)
    return description


def static(model: Model, tolerance: float | None = None, *, max_unknowns: int = 200_000) -> Results:
    """Solve every load case and combination, with small displacements, on one factorisation.

    With a `tolerance`, from 1e-6 to 0.1, the mesh is refined until the stresses of every case are
    within that share of their peak. Places where they cannot converge are left out, and a warning
    names them. If that would take over `max_unknowns`, the best result comes with a warning.

    Raises `MechanismError` if the structure can move freely, and `ModelError` if it would not fit
    in memory. Ctrl-C stops it.
    """
    if tolerance is not None and not 1e-6 <= _checks.number("tolerance", tolerance) <= 0.1:
        raise _checks.wrong("tolerance", tolerance, "a share from 1e-6 to 0.1, such as 1e-3")
    most = _checks.integer("max_unknowns", max_unknowns, 1)
    description = describe(model)
    if not description.cases:
        raise ModelError(
            'the model has no load cases. Add one, such as model.case("dead").gravity(9.81).'
        )
    if tolerance is None:
        solution, estimate = _core.solve(description.data(), _memory.available()), None
    else:
        solution, estimate = refine(description, float(tolerance), most)
    for message in solution.warnings:
        warn(message)
    results = Results(description, solution, estimate)
    if not any(shell.data["element"]["scalar"] for shell in description.shells):
        for result in results.values():
            result._check_balance()
    return results


def set_threads(count: int | None) -> None:
    """Use `count` threads in later analyses, or all cores if it is None."""
    _core.set_threads(0 if count is None else _checks.integer("count", count, 1, 1024))
