"""What can be read of any result. It never changes, even when the model is edited later."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks, later
from .._base.checks import Array, Data, read_only
from .._base.diagnostics import Diagnostic, Diagnostics, distinct, from_core, warn
from .._base.errors import ModelError
from .._model import stages
from .._model.description import Description
from .._model.framework import Beam, FramePlace, Node
from .._model.members import Rib, Tendon, check_tendon
from .._model.mesh_places import MeshPlace
from .._model.model import Model
from .._model.parts import Part
from .._model.places import Place, check_member, check_place
from . import stored
from .estimate import Singularity, singular_points
from .peak import Peak, Sought, peak
from .sample import BeamSample, NodeSample, RibSample, Sample, TendonSample

if TYPE_CHECKING:
    from .._plots import Plots

MOST_POINTS = 1_000_000

Point = Sequence[float] | Array


def _positions(place: Any) -> Array:
    wanted = f"a place of a part, a rib, a position (x, y, z), or up to {MOST_POINTS:,} positions"
    found = checks.numbers("place", place, wanted)
    if found.ndim not in (1, 2) or found.shape[-1] != 3 or not 0 < found.size <= 3 * MOST_POINTS:
        raise checks.wrong("place", place, wanted)
    return found


def check_count(count: int, place: object) -> int:
    """A number of evenly spaced points that a place can have along each side."""
    if isinstance(place, MeshPlace):
        raise checks.wrong("count", count, "left out on a mesh, which has results at its nodes")
    is_area = isinstance(place, Place) and place._dimension == 2
    return checks.integer("count", count, 2, 1000 if is_area else MOST_POINTS)


class Response:
    """Displacements and stresses over a whole structure."""

    # Peaks have none, and so make no shape or tensor.
    _has_signs = True

    def __init__(
        self, name: str, index: int, description: Description, solution: _core.Solution
    ) -> None:
        self._name, self._index = name, index
        self._description, self._solution = description, stored.adopt(solution, description)

    @property
    def name(self) -> str:
        """The name of the case or combination, or else a label for the mode, state or time."""
        return self._name

    @property
    def model(self) -> Model:
        """A copy of the model as it was analysed. Its parts, ribs and tendons serve for `at`.

        It can be edited and solved again. It keeps those edits, and no result sees them.
        """
        if self._description.model is None:
            self._description.model = Model._of(self._description)
        return self._description.model

    @property
    def warnings(self) -> Diagnostics:
        """What makes its numbers doubtful: the warnings of the model, the analysis and this state.

        Each is a `Diagnostic`, and was issued as a `CalotteWarning` when it arose.
        """
        of_model, of_analysis = self._description.model_warnings, self._description.warnings
        return distinct(of_model, of_analysis, from_core(self._solution.diagnostics))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a .vtu file for ParaView, with curved elements cut into small cells."""
        later.paraview.write(self, path)

    def __getstate__(self) -> Data:
        return {
            key: value
            for key, value in vars(self).items()
            if key not in ("_summary", "_nodal", "_singular")
        }

    @cached_property
    def _summary(self) -> Data:
        return self._solution.summary(self._index)

    def _tendon(self, tendon: Tendon) -> Any:
        check_tendon(tendon, self._description.tendons)
        if not self._summary["tendons"]:
            raise ModelError("a mode has no tendon forces. Ask a static result for them.")
        return self._summary["tendons"][tendon._index]

    @cached_property
    def _nodal(self) -> tuple[Array, Array]:
        return self._solution.nodes(), self._solution.displacement(self._index)

    @property
    def nodes(self) -> Array:
        """The positions of the mesh's points: a read-only array of shape (n, 3).

        They run part by part, with all parts of triangles after the others, and then beams and
        nodes.
        """
        return self._nodal[0].view()

    @property
    def displacement(self) -> Array:
        """The displacements of `nodes` along x, y and z: a read-only array of shape (n, 3)."""
        return self._nodal[1].view()

    @property
    def unknowns(self) -> int:
        """The number of equations for displacements."""
        return self._solution.unknowns

    @property
    def plot(self) -> "Plots":
        """Its plots: `diagram`, `through_thickness`, `cut`, `contour`, `deformed` and more."""
        return later.plots.Plots(self)

    @property
    def _day(self) -> float:
        """That whose structure stands."""
        return getattr(self, "time", 0) if self._description.is_timed else stages.FINISHED

    def _stands(self, place: Place) -> bool:
        return stages.of_part(self._description, place).has(self._day)

    @property
    def _parts(self) -> list[Part]:
        """Those that stand, as do the `_beams`."""
        return [own for own in self._description.parts if self._stands(own)]

    @property
    def _ribs(self) -> list[Rib]:
        """Those that stand."""
        ribs = self._description.ribs
        return [own for own in ribs if stages.of_rib(self._description, own).has(self._day)]

    @property
    def _beams(self) -> list[Beam]:
        return [own for own in self._description.beams if self._stands(own)]

    @property
    def _nodes(self) -> list[Node]:
        nodes = (own for own in self._description.framework if isinstance(own, Node))
        return [own for own in nodes if self._stands(own)]

    @cached_property
    def _singular(self) -> list[Singularity]:
        """All points at which the model's stresses need not converge."""
        return singular_points(self._solution.singular_points(self._index))

    def peak(
        self,
        quantity: str,
        place: Place | Rib | Tendon | Sequence[Place | Rib] | None = None,
        *,
        kind: str = "size",
        z: str | float | None = None,
        layer: int | None = None,
        regular: bool = False,
    ) -> Peak:
        """Where a quantity such as "von_mises" peaks: in all that has it, or in some places.

        It is the value of greatest "size", with its sign, unless `kind` is "max" or "min". A stress
        is sought on the faces of all layers unless `z` is given. A peak at a point load, a sharp
        corner or another singular place says so, and warns. With `regular`, those places are left
        out.
        """
        return peak(self, place, Sought(quantity, kind, z, layer, regular))

    @property
    def _is_large(self) -> bool:
        return self._solution.is_large(self._index)

    @overload
    def at(self, place: Node) -> NodeSample: ...  # type: ignore[overload-overlap]

    @overload
    def at(  # type: ignore[overload-overlap]
        self, place: FramePlace, *, count: int | None = None
    ) -> BeamSample: ...

    @overload
    def at(
        self, place: Tendon, *, on: Place | None = None, count: int | None = None
    ) -> TendonSample: ...

    @overload
    def at(self, place: Rib, *, on: Place | None = None, count: int | None = None) -> RibSample: ...

    @overload
    def at(
        self,
        place: Place | ArrayLike,
        *,
        on: Place | None = None,
        axis: str | Point | None = None,
        count: int | None = None,
    ) -> Sample: ...

    def at(
        self,
        place: Place | Rib | Tendon | ArrayLike,
        *,
        on: Place | None = None,
        axis: str | Point | None = None,
        count: int | None = None,
    ) -> Sample | RibSample | TendonSample | NodeSample:
        """The results at a point or a node, along a line, beam, rib or tendon, or over a region.

        `place` may also be a position ``(x, y, z)`` within the wall, or an array of them. Where
        results jump, `on` is the region or part whose side is wanted; a line that crosses a jump
        has a point for each side. `axis` turns direction 1 to its projection on the surface.
        `count` asks for that many evenly spaced points along each side of the place, instead of
        points that follow the mesh. What has been cut away has no points, and `s` runs on across
        it. The line of a joint is read on the part that `on` names.
        """
        parts = self._description.parts
        request: Data = {}
        if isinstance(place, FramePlace):
            if on is not None or axis is not None:
                raise ModelError(
                    "on= and axis= have no meaning for a beam or a node. Leave them out."
                )
            return self._on_frame(place, count)
        on = None if on is None else check_place("on", on, parts, (1, 2))
        if on is not None:
            request["on"] = on._data()
        if axis is not None:
            request["axis"] = checks.direction("axis", axis)
        if count is not None:
            request["count"] = check_count(count, place.line if isinstance(place, Rib) else place)
        if isinstance(place, Tendon):
            if on is not None or axis is not None:
                raise ModelError("on= and axis= have no meaning for a tendon. Leave them out.")
            return self._along_tendon(place, count)
        if isinstance(place, Rib):
            check_member("place", place, self._description.ribs)
            if axis is not None:
                raise checks.wrong("axis", axis, "left out for a rib, which has axes of its own")
            request["place"] = place.line._data()
            table, resumes = self._solution.rib(self._index, place._index, request)
            along = RibSample([table], single=False)
            along._resumes = resumes
            along._corners = self._description.ribs[place._index]._corner_stresses
            return along
        if isinstance(place, Place):
            check_member("place", place.part, parts)
            place = place._meant((0, 1, 2), parts)
            request["place"] = place._data()
            single = place._dimension == 0 and len(place._positions(1)) == 1
        else:
            targets = _positions(place)
            if not parts:
                raise ModelError("a position must lie in a shell. On a beam, use beam.point(s).")
            request["targets"], single = targets.reshape(-1, 3).tolist(), targets.ndim == 1
        sample = Sample(self._solution, self._index, request, single)
        if isinstance(place, MeshPlace) and axis is None and place._swerves():
            sample._axis_warning = place._turning_axis()
        if sample._samples.shared:
            message = (
                "this position lies on more than one part, and one of them is given. Pick it "
                "with on=part."
            )
            warn(Diagnostic("shared-position", message, xyz=sample.xyz if single else None))
        return sample

    def _on_frame(self, place: FramePlace, count: int | None) -> NodeSample:
        check_member("place", place._owner, self._description.framework)
        count = None if count is None or not place._dimension else check_count(count, place)
        table = self._solution.beam(self._index, (self._description.locate(place), count))
        kind = BeamSample if isinstance(place._owner, Beam) else NodeSample
        return kind([table], single=not place._dimension)

    def _along_tendon(self, tendon: Tendon, count: int | None) -> TendonSample:
        table = np.array(self._tendon(tendon)[1])
        if count is not None:
            along = np.linspace(0, table[-1, 0], count)
            table = np.column_stack([np.interp(along, table[:, 0], column) for column in table.T])
        return TendonSample([read_only(table)], single=False)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._name!r}: {self.unknowns:,} unknowns>"
