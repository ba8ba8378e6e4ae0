"""The error of a linear solution."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from .._base import memory
from .._base.checks import Data, Vector
from .._base.diagnostics import Diagnostic
from .._base.errors import ModelError
from .._base.progress import Progress
from .._model.description import Description


class Singularity(NamedTuple):
    """A point whose stresses need not converge. The error leaves out all within `radius` of it."""

    position: Vector
    radius: float
    cause: str

    def __str__(self) -> str:
        where = ", ".join(f"{x:.4g}" if abs(x) > 1e-7 * self.radius else "0" for x in self.position)
        return f"within {self.radius:.3g} of ({where}), {self.cause}"


def singular_points(found: list[Data]) -> list[Singularity]:
    """From the form that the core gives."""
    return [Singularity(tuple(own["position"]), own["radius"], own["cause"]) for own in found]


class Estimate(NamedTuple):
    """For each case: the error as a share of the peak, and the points that it leaves out."""

    errors: list[float | None]
    singularities: list[list[Singularity]]

    @classmethod
    def from_core(cls, found: Data) -> "Estimate":
        """From the form that the core gives."""
        return cls(found["errors"], [*map(singular_points, found["singularities"])])


def refuse_solids(description: Description) -> None:
    """Only shells have an estimate."""
    for part, shell in zip(description.parts, description.shells, strict=True):
        if shell.is_solid:
            raise ModelError(
                f"part '{part.name}' is a solid, and only shells have an error estimate. To check "
                "it, solve it again with more divisions and a greater through=."
            )


def estimate(description: Description, solution: _core.Solution) -> Estimate:
    """Solve again on finer meshes, and compare."""
    refuse_solids(description)
    with Progress("the error"):
        return Estimate.from_core(_core.accuracy(description.data(), solution, memory.available()))


def singular_warning(points: Sequence[Singularity]) -> Diagnostic:
    """The warning about some points, at the first of them."""
    more = f"; and {len(points) - 6} more" * (len(points) > 6)
    message = (
        f"stresses need not converge {'; '.join(map(str, points[:6]))}{more}. The error leaves "
        "those places out, and result.singularities lists them. Do not design to the stresses "
        "there."
    )
    return Diagnostic("singular-place", message, xyz=points[0].position)
