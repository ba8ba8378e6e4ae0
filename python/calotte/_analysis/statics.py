"""Analyses."""

from .. import _core
from .._base import checks, memory
from .._base.diagnostics import from_core, warn
from .._base.errors import ModelError
from .._base.progress import Progress
from .._model import review
from .._model.description import Description
from .._model.model import Model
from .._results.results import Results
from .._results.rib_limits import doubtful_ribs
from .refinement import check_goal, refine


def describe(model: object, *, is_timed: bool = False) -> Description:
    """Check a model, and take a copy of its contents. An analysis that `is_timed` has stages."""
    description = Description(checks.instance("model", model, Model, "a cl.Model"))
    description.is_timed = is_timed
    review.check(description)
    return description


def static(
    model: Model,
    tolerance: float | None = None,
    *,
    max_unknowns: int = 200_000,
    progress: bool = True,
) -> Results:
    """Solve every load case and combination, with small displacements, on one factorisation.

    With a `tolerance`, from 1e-6 to 0.1, the mesh is refined until the stresses of every case are
    within that share of their peak. Places where they cannot converge are left out, and a warning
    names them. If that would take over `max_unknowns`, the best result comes with a warning.

    Raises `MechanismError` if the structure can move freely, and `ModelError` if it would not fit
    in memory. Ctrl-C stops it. It shows its `progress` once it has run for two seconds.
    """
    tolerance, most = check_goal(tolerance, max_unknowns)
    description = describe(model)
    if not description.cases:
        raise ModelError(
            'the model has no load cases. Add one, such as model.case("dead").gravity(9.81).'
        )
    with Progress("statics", progress):
        if tolerance is None:
            solution, estimate = _core.solve(description.data(), memory.available()), None
        else:
            solution, estimate = refine(description, tolerance, most)
    warn(*from_core(solution.diagnostics))
    results = Results(description, solution, estimate)
    if not any(shell.element._data()["scalar"] for shell in description.shells):
        for result in results.values():
            result._check_balance()
    description.warn(*doubtful_ribs([*results.values()]))
    return results


def set_threads(count: int | None) -> None:
    """Use `count` threads in later analyses, or all cores if it is None."""
    _core.set_threads(0 if count is None else checks.integer("count", count, 1, 1024))
