"""What a picture of a result shows: its regions and beams, with a quantity on them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.checks import Array
from .._base.errors import ModelError
from .._model.framework import Beam
from .._model.places import check_member, check_place
from .._results.cut_line import turned
from .._results.peak import MOTIONS, within
from .._results.sample import BeamSample, RibSample, Sample, largest_in_rows, quantities, throughout
from . import common
from .beams import Prism
from .common import Quantity
from .facets import Facets
from .regions import Region

if TYPE_CHECKING:
    from .._results.response import Response

# The largest displacement is drawn as this share of the model's size, unless a scale is given.
_VISIBLE = 0.06
# The colours leave out so many radii of a singular point, if the peak there is so much greater.
_RADII, _SWAMPS = 2.0, 1.3


def _yields(sample: Any, name: str) -> bool:
    """Whether a stress is asked of a rib that may yield, which has none."""
    return name == "stress" and isinstance(sample, RibSample) and sample._corners is None


class Scene(NamedTuple):
    """`values` are those of each region and then each prism, or None for one that is grey."""

    result: "Response"
    regions: list[Region]
    prisms: list[Prism]
    values: list[Array | None]
    label: str
    is_smooth: bool = False

    @classmethod
    def of(cls, result: "Response", place: Any, quantity: Quantity) -> "Scene":
        """That of one place, a list of them, or all that stands."""
        description, name = result._description, quantity.name
        given = [*result._parts, *result._beams] if place is None else common.one_or_more(place)
        for beam in (beams := [own for own in given if isinstance(own, Beam)]):
            check_member("place", beam, description.framework)
        walls = [
            check_place("place", own, description.parts, [2])
            for own in given
            if not isinstance(own, Beam)
        ]
        if not given:
            raise ModelError("the model has only nodes, so it has no shape to draw.")
        known = quantities(Sample) * bool(walls) + quantities(BeamSample) * bool(beams)
        ribs = result._ribs if place is None else []
        known += quantities(RibSample) * bool(ribs)
        checks.choice("quantity", name, dict.fromkeys([*known, "displacement"]))
        regions = [Region.of(result, own, quantity.axis) for own in walls]
        prisms = [Prism.of(result, own) for own in beams] + Prism.of_ribs(result, ribs)
        level, values = "", list[Array | None]()
        for sample in [own.sample for own in regions] + [own.sample for own in prisms]:
            if name == "displacement":
                values.append(np.linalg.norm(sample.displacement, axis=1) * quantity.scale)
            elif name in quantities(type(sample)) and not _yields(sample, name):
                levels = throughout(sample, name, quantity.z, quantity.layer)
                rows, level = (
                    np.array([*levels.values()]) * quantity.scale,
                    level or ("worse face" if len(levels) > 1 else min(levels)),
                )
                values.append(largest_in_rows(rows.T))
            else:
                values.append(None)
        if all(own is None for own in values):
            raise ModelError("a rib that may yield has no stress here. Draw its N and M.")
        label = f"{quantity.label}, {level}" if level else quantity.label
        return cls(result, regions, prisms, values, label, name in MOTIONS)

    @property
    def samples(self) -> Sequence[Any]:
        """Those that its values are of."""
        return [own.sample for own in self.regions] + [own.sample for own in self.prisms]

    @property
    def coloured(self) -> tuple[Array, Array]:
        """The positions that have values, and those."""
        pairs = [
            (s.xyz, own)
            for s, own in zip(self.samples, self.values, strict=True)
            if own is not None
        ]
        xyz, values = map(np.concatenate, zip(*pairs, strict=True))
        return xyz, values

    def regular_range(self) -> tuple[float, float] | None:
        """That of the values away from singular points, if those would swamp the rest."""
        (xyz, values), points = self.coloured, () if self.is_smooth else self.result._singular
        rest = values[~within(points, xyz, _RADII)]
        is_swamped = len(rest) and np.ptp(rest) and abs(values).max() > _SWAMPS * abs(rest).max()
        return (rest.min(), rest.max()) if is_swamped else None

    def visible_scale(self, size: float) -> float:
        """That at which its displacements show on a picture of some size."""
        twists = [3 * abs(own.rotation).max() * abs(own.arms).max() for own in self.prisms]
        farthest = max(
            twists + [np.linalg.norm(own.displacement, axis=1).max() for own in self.samples]
        )
        scale = float(f"{_VISIBLE * size / farthest:.1g}") if farthest > 1e-100 else 1.0
        # A nonlinear state whose displacements show already is drawn to scale.
        return 1.0 if scale < 3 and hasattr(self.result, "stable") else scale

    def facets(self, scale: float = 0.0) -> list[Facets]:
        """Its surfaces, moved by so many times their displacements."""
        moved, count = (
            [own.xyz + scale * own.displacement for own in self.samples],
            len(self.regions),
        )
        found = [
            Facets(xyz, own.cells, values)
            for own, xyz, values in zip(self.regions, moved, self.values, strict=False)
        ]
        for own, xyz, values in zip(self.prisms, moved[count:], self.values[count:], strict=True):
            shape = xyz[:, None] + turned(own.arms, scale * own.rotation[:, None])
            found.append(own._replace(shape=shape).facets(values))
        return found
