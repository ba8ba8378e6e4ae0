"""Beams and ribs in 3D, as prisms of their profiles."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._base.checks import Array
from .._model.framework import Beam
from .._model.members import Rib
from .._model.mesh_places import MeshPlace
from .._results.sample import BeamSample, RibSample
from .facets import Facets, halved

if TYPE_CHECKING:
    from .._results.response import Response

# The most corners of a profile that are drawn, and the points along a beam.
_CORNERS, _POINTS = 12, 25
# The points along all ribs together, and the most along one.
_OF_RIBS, _OF_RIB = 3000, 97
# A beam is drawn at least this share of the structure's size wide, so that its colour shows.
_THINNEST = 0.006


def _outline(corners: Array, size: float) -> Array:
    """A closed one, from the corners (sideways, up) of a profile."""
    corners = corners[:: -(-len(corners) // _CORNERS) if len(corners) > 2 * _CORNERS else 1]
    corners = corners * max(1, _THINNEST * size / np.ptp(corners, axis=0).max())
    return np.vstack([corners, corners[:1]])


def prism(beam: Beam, xyz: Array, size: float) -> tuple[Array, Array]:
    """A grid round a beam whose centroid lies at some points, and the arms of its corners."""
    arms = _outline(beam.profile._corners, size) @ beam._directions[1:]
    return xyz[:, None] + arms, arms


class Prism(NamedTuple):
    """The results along a beam or a rib, with the grid round it and the rotation at each point."""

    sample: BeamSample | RibSample
    shape: Array
    arms: Array
    rotation: Array

    @classmethod
    def of(cls, result: "Response", beam: Beam) -> "Prism":
        """Sample a beam."""
        sample = result.at(beam, count=_POINTS)
        return cls(sample, *prism(beam, sample.xyz, result._description.size), sample.rotation)

    @classmethod
    def of_ribs(cls, result: "Response", ribs: Sequence[Rib]) -> list["Prism"]:
        """Sample some ribs, which turn with the wall."""
        found, most = [], int(np.clip(_OF_RIBS // max(len(ribs), 1), _POINTS, _OF_RIB))
        for rib in ribs:
            count = None if isinstance(rib.line, MeshPlace) else most
            sample, wall = result.at(rib, count=count), result.at(rib.line, count=count)
            outline = _outline(np.array(rib._data["profile"]["corners"])[:, :2], 0)
            arms = outline @ sample._raw("axes").reshape(-1, 3, 3)[:, 1:]
            rows = np.linalg.norm(sample.xyz[:, None] - wall.xyz, axis=2).argmin(axis=1)
            found.append(cls(sample, sample.xyz[:, None] + arms, arms, wall._raw("rotation")[rows]))
        return found

    @property
    def is_rib(self) -> bool:
        """Whether it is a rib's."""
        return isinstance(self.sample, RibSample)

    def facets(self, values: Array | None) -> Facets:
        """With some values along it."""
        numbers = np.arange(self.shape.size // 3).reshape(self.shape.shape[:2])
        spread = None if values is None else np.repeat(values, self.shape.shape[1])
        cells = [halved(own) for own in np.split(numbers, list(self.sample._resumes))]
        return Facets(self.shape.reshape(-1, 3), np.concatenate(cells), spread)
