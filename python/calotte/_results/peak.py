"""The peak of a result over a structure, with its place."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.checks import Array, Flags, Vector
from .._base.diagnostics import Diagnostic, warn
from .._base.display import triple
from .._base.errors import ModelError
from .._model.framework import Beam
from .._model.members import Rib, Tendon
from .._model.places import Place
from .estimate import Singularity
from .sample import BeamSample, Sample, quantities, throughout

if TYPE_CHECKING:
    from .response import Response

_MEASURES: dict[str, Any] = {"size": abs, "max": np.positive, "min": np.negative}
# These converge everywhere.
MOTIONS = ("ux", "uy", "uz", "w", "rx", "ry", "rz", "displacement")


@dataclass(frozen=True)
class Peak:
    """The `value` of a `quantity` where it peaks: at `xyz`, on the `part` of this name.

    `face` is the height in the wall that a stress is of, and otherwise None. `singular` is the
    `Singularity` that it lies in, if any: then the value depends on the mesh.
    """

    quantity: str
    value: float
    xyz: Vector
    part: str
    face: str | None
    singular: Singularity | None

    def __str__(self) -> str:
        face = f", {self.face}" if self.face else ""
        where = triple(self.xyz, max(map(abs, self.xyz)))
        note = f", which is singular: {self.singular.cause}" if self.singular else ""
        return f"{self.quantity} = {self.value:.4g} on {self.part}{face}, at {where}{note}"


class Sought(NamedTuple):
    """A quantity's `name`, and the options of `Response.peak`."""

    name: str
    kind: str = "size"
    z: str | float | None = None
    layer: int | None = None
    regular: bool = False


class _Best(NamedTuple):
    """The point of a sample whose measure has the greatest `size`."""

    size: float
    value: float
    xyz: Array
    face: str
    row: int


def within(points: Sequence[Singularity], xyz: Array, times: float = 1.0) -> Flags:
    """Whether each position lies within so many `times` the radius of any singular point."""
    found = np.zeros(len(xyz), bool)
    for own in points:
        found |= ((xyz - own.position) ** 2).sum(axis=1) < (times * own.radius) ** 2
    return found


def _zoomed(place: Place, sample: Any, row: int) -> Iterator[Place]:
    """The window of a line or a grid between the neighbours of one row, if not too small."""
    at, sides = sample._raw("uv"), []
    for own, best in zip(at.T, at[row], strict=True):
        lines = np.unique(own)
        k = int(lines.searchsorted(best))
        sides.append((float(lines[max(k - 1, 0)]), float(lines[min(k + 1, len(lines) - 1)])))
    if all(
        (b - a > 2e-5 * (high - low)) == (own[1] > own[0])
        for (a, b), (low, high), own in zip(sides, place.part._span, place._span, strict=True)
    ):
        yield Place(place.part, (sides[0], sides[1]))


class Search:
    """Finds the peaks of one result. It samples each place once, however much is asked."""

    def __init__(self, result: "Response") -> None:
        self.result, self._samples = result, dict[Any, Any]()

    def sample(self, place: Any) -> Any:
        """`Response.at`, without warnings of jumps."""
        if place not in self._samples:
            self._samples[place] = self.result.at(place)
            self._samples[place]._quiet = True
        return self._samples[place]

    def _best(self, sample: Any, sought: Sought) -> _Best:
        sample._quiet, xyz = True, sample._raw("xyz")
        if sought.name == "displacement":
            levels = {"": np.linalg.norm(sample._raw(sought.name), axis=1)}
        else:
            levels = throughout(sample, sought.name, sought.z, sought.layer)
        sizes = _MEASURES[sought.kind](np.array([*levels.values()]))
        if sought.regular and sought.name not in MOTIONS:
            sizes = np.where(within(self.result._singular, xyz), -np.inf, sizes)
        level, row = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
        face = [*levels][level]
        return _Best(sizes[level, row], float(levels[face][row]), xyz[row], face, row)

    def _closer(self, place: Any, sample: Any, sought: Sought) -> Iterator[_Best]:
        """The best of a place's sample, and of finer ones round that."""
        yield (best := self._best(sample, sought))
        if isinstance(place, Beam):
            yield self._best(self.result.at(place, count=201), sought)
        if type(place) is not Place and place not in self.result._description.parts:
            return
        shell = self.result._description.shells[place.part._index]
        if not place._dimension or shell.is_faceted:
            return
        if place._dimension == 1 or not shell.is_irregular:
            for window in _zoomed(place, sample, best.row):
                with suppress(ModelError):
                    yield self._best(self.result.at(window, count=13), sought)
            return
        # Blocks have no common grid, so the two lines through the best point are searched.
        u, v = ((own, own) for own in sample._raw("uv")[best.row].tolist())
        for span in (place._span[0], v), (u, place._span[1]):
            with suppress(ModelError):
                yield from self._closer(line := Place(place.part, span), self.sample(line), sought)

    def rough(self, places: Sequence[Any], sought: Sought) -> float:
        """The peak's measure at the points that follow the mesh, which may be a few percent low."""
        return max(self._best(self.sample(own), sought).size for own in places)

    def peak(self, places: Sequence[Any], sought: Sought) -> Peak:
        """The peak, without a warning."""
        found = [
            (best, getattr(own, "part", own))
            for own in places
            for best in self._closer(own, self.sample(own), sought)
        ]
        if not any(best.size > -np.inf for best, _ in found):
            away = ", away from singular places" * bool(found)
            raise ModelError(f"nothing there has a result {sought.name!r}{away}.")
        best, owner = max(found, key=lambda own: own[0].size)
        is_smooth = sought.name in MOTIONS or isinstance(owner, Beam)
        singular = () if is_smooth else self.result._singular
        near = next((own for own in singular if within([own], best.xyz[None])[0]), None)
        xyz = checks.vector("xyz", best.xyz)
        return Peak(sought.name, best.value, xyz, owner.name, best.face or None, near)


def peak(result: "Response", places: Any, sought: Sought) -> Peak:
    """See `Response.peak`."""
    checks.choice("kind", sought.kind, _MEASURES)
    of_walls, of_beams = ((*quantities(own), "displacement") for own in (Sample, BeamSample))
    name = checks.choice("quantity", sought.name, dict.fromkeys(of_walls + of_beams))
    checks.flag("regular", sought.regular)
    if places is None:
        places = [*result._parts] * (name in of_walls) + [*result._beams] * (name in of_beams)
        places += [*result._ribs] * (name in ("N", "M", "M_lateral", "T", "stress"))
        places += [*result._nodes] * (name in MOTIONS and name != "w")
    listed = places if isinstance(places, list | tuple) else [places]
    for place in listed:
        if not isinstance(place, Place | Rib | Tendon):
            raise checks.wrong("place", place, "a place, a rib or a tendon, or a list of them")
    best = Search(result).peak(listed, sought)
    if best.singular:
        message = (
            f"the peak of {name} lies {best.singular}, where it grows as the mesh is refined. Do "
            "not design to it. With regular=True the peak away from such places is given."
        )
        warn(Diagnostic("singular-place", message, best.part, best.xyz))
    return best
