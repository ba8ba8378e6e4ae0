"""Results at a point, along a line, or over a region."""

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from itertools import product
from typing import Any, ClassVar

import numpy as np

from .. import _core
from .._base import checks
from .._base.checks import Array, Data, read_only
from .._base.errors import ModelError
from .._model.sections import SHARES, level
from .columns import Columns, Value, column, layout
from .stress import Linearised, Stress
from .table import Table

_SHELL, _RIB, _BEAM = map(layout, _core.Solution.columns())
# A transverse shear counts this many times its mean stress when a jump is judged, since it is far
# smaller than the stresses in the surface.
_SHEAR_WEIGHT = 10
_SECTION_FORCES = ("N11", "N22", "N12", "M11", "M22", "M12", "Q1", "Q2")


class _Located(Columns):
    # The points at which a line resumes beyond an opening.
    _resumes: Sequence[int] = ()

    s = column("s", 0, "The arc length from the start of a line; 0 on other places.")
    xyz = column("xyz", slice(None), "The undeformed position, with x, y, z along the last axis.")
    displacement = column("displacement", slice(None), "The displacement, in global components.")
    ux = column("displacement", 0, "The displacement along x.")
    uy = column("displacement", 1, "The displacement along y.")
    uz = column("displacement", 2, "The displacement along z.")

    def table(self) -> Table:
        """The positions and the main results as columns, for pandas or a CSV file."""
        x, y, z = self._raw("xyz").T
        columns = {name: np.atleast_1d(getattr(self, name)) for name in self._QUANTITIES}
        return Table({"s": self._raw("s")[:, 0], "x": x, "y": y, "z": z, **columns})


class Sample(_Located):
    """Results at a place: floats at a point, and read-only arrays along a line or over a region.

    Components are physical, in directions 1 and 2 and along the normal. Section forces are per
    unit length of the cut. Tension is positive, and a positive moment stretches the top face.
    """

    _LAYOUT: ClassVar = _SHELL
    _QUANTITIES: ClassVar = ("ux", "uy", "uz", "w", *_SECTION_FORCES)

    def __init__(self, solution: _core.Solution, state: int, request: Data, single: bool) -> None:
        # How a pickle makes it again.
        self._source: tuple[Any, ...] = Sample, (solution, state, request, single)
        self._samples = solution.sample(state, request)
        self._resumes = self._samples.resumes
        super().__init__(self._samples.tables(), single)

    def __reduce__(self) -> tuple[Any, ...]:
        return *self._source, {"_axis_warning": self._axis_warning}

    u = column("uv", 0, "The surface's first parameter.")
    v = column("uv", 1, "The surface's second parameter.")
    normal = column("axes", slice(6, 9), "The unit normal, in global components.")
    w = column("w", 0, "The displacement along the normal.")
    rotation = column(
        "rotation", slice(None), "The right-handed rotation vector of the wall, in radians."
    )
    N11 = column("N", 0, "Membrane force along direction 1 (hoop), force / length.")
    N22 = column("N", 1, "Membrane force along direction 2 (meridional), force / length.")
    N12 = column("N", 2, "Membrane shear, force / length.")
    M11 = column("M", 0, "Moment of the stress s11 about the surface, force x length / length.")
    M22 = column("M", 1, "Moment of the stress s22 about the surface, force x length / length.")
    M12 = column("M", 2, "Twisting moment, of the stress s12, force x length / length.")
    Q1 = column(
        "Q", 0, "Shear on a cut that faces direction 1, positive along the normal, force / length."
    )
    Q2 = column(
        "Q", 1, "Shear on a cut that faces direction 2, positive along the normal, force / length."
    )
    e11 = column("strain", 0, "Strain of the surface along direction 1, thermal strain included.")
    e22 = column("strain", 1, "Strain of the surface along direction 2, thermal strain included.")
    gamma12 = column("strain", 2, "Engineering shear strain of the surface.")
    k11 = column("strain", 3, "Change of e11 per length along the normal.")
    k22 = column("strain", 4, "Change of e22 per length along the normal.")
    k12 = column("strain", 5, "Change of gamma12 per length along the normal: twice the twist.")
    gamma13 = column("strain", 6, "Transverse shear strain along direction 1; 0 in a thin shell.")
    gamma23 = column("strain", 7, "Transverse shear strain along direction 2; 0 in a thin shell.")

    yielded = column("yielded", 0, "The share of the plastic layers' depth that has yielded.")

    @cached_property
    def _typical(self) -> tuple[float, float, float]:
        """The largest stress and strain on either side of a jump, and the thickness."""
        thickness = float(np.diff(self._raw("faces")).min())

        def largest(group: str, index: slice = slice(None)) -> float:
            return max(float(abs(side[:, _SHELL[group]][:, index]).max()) for side in self._tables)

        bending, shear = 6 * largest("M") / thickness, _SHEAR_WEIGHT * largest("Q")
        stress = max(largest("N"), bending, shear, largest("noise")) / thickness
        strain = largest("strain", slice(3)) + largest("strain", slice(3, 6)) * thickness / 2
        return stress, strain, thickness

    def _jump_scale(self, group: str, index: int | slice) -> float:
        stress, strain, thickness = self._typical
        if group == "strain":
            return strain * 2 / thickness if index in (3, 4, 5) else strain
        per_stress = {"N": thickness, "M": thickness**2 / 6, "Q": thickness / _SHEAR_WEIGHT}
        return per_stress.get(group, np.inf) * (stress or 1e-300)

    def stress(
        self, z: str | float | None = None, *, layer: int | None = None, material_axes: bool = False
    ) -> Stress:
        """The stresses at `z`: "top", "mid", "bottom", or a distance along the normal.

        A sample at positions (x, y, z) needs no `z`. With `layer`, counted from 0 at the bottom,
        the names refer to that layer. A distance that falls on an interface gives the upper layer.
        With `material_axes`, components are along the layer's own axes.
        """
        layer = None if layer is None else checks.integer("layer", layer, 0)
        turned = checks.flag("material_axes", material_axes)
        return self._stress(None if z is None else level(z), layer, turned)

    def linearised(self, z: str | float, *, layer: int | None = None) -> "Linearised":
        """The stresses at `z`, split into membrane, bending and peak as vessel codes ask.

        They are those across the whole wall, or across one `layer`, which `z` then refers to.
        """
        layer = None if layer is None else checks.integer("layer", layer, 0)
        kinds = (field.name for field in fields(Linearised))
        return Linearised(*(self._stress(level(z), layer, kind=kind) for kind in kinds))

    def _stress(
        self, height: Data | None, layer: int | None, turned: bool = False, kind: str = "total"
    ) -> Stress:
        tables = self._samples.stresses(height, layer, turned, kind)
        stress = Stress(tables, self._single, self._typical[0] if len(tables) > 1 else 0.0)
        stress._quiet, stress._axis_warning = self._quiet, self._axis_warning
        return stress

    @cached_property
    def _inner(self) -> dict[str, Stress]:
        """The stresses on each face of a layer that lies within the wall."""
        faces = list(product(range(self._samples.layers), ("bottom", "top")))[1:-1]
        return {
            f"{face} of layer {k}": self._stress(level(face), k, kind="any_layer")
            for k, face in faces
        }

    def smeared_stress(self, index: int = 0, z: str = "mid") -> Value:
        """The axial stress in smeared bars or ribs, at their "top", "mid" or "bottom".

        `index` counts the calls of `Section.reinforced` and `Section.ribbed` from 0.
        """
        share = SHARES[checks.choice("z", z, SHARES)]
        sides = self._samples.smeared_stresses(checks.integer("index", index, 0), share)
        self._warn_of_jump(sides[0], sides[-1], max(abs(side).max() for side in sides))
        return self._shaped(sides[0][:, 0])

    def table(self) -> Table:
        """Positions, displacements, section forces and face stresses, for pandas or a CSV file."""
        table = super().table()
        for face in ("top", "bottom"):
            stress = self.stress(face)
            for name in ("s11", "s22", "s12", "von_mises"):
                table[f"{name}_{face}"] = np.atleast_1d(getattr(stress, name))
        return table


class RibSample(_Located):
    """Results along the centroid of a rib. Forces are those of the rib alone, without the shell.

    `N` is a force, and `M`, `M_lateral` and `T` are force x length. The rib's axes are: along it,
    the way that its line's parameter rises; sideways; and up.
    """

    _LAYOUT: ClassVar = _RIB
    _QUANTITIES: ClassVar = ("ux", "uy", "uz", "N", "M", "M_lateral", "T")

    N = column("forces", 0, "Axial force, tension positive.")
    M = column("forces", 1, "Bending moment about the centroid; positive stretches the upper side.")
    M_lateral = column(
        "forces", 2, "Bending moment; positive stretches the side that sideways points to."
    )
    T = column("forces", 3, "Torque, right-handed about the outward normal of a cut.")
    # The stress at each corner of its profile per unit of N, M and M_lateral, unless it may yield.
    _corners: Array | None = None
    _is_peaks = False

    @property
    def stress(self) -> Value:
        """The size of the largest normal stress in an elastic rib. It is never negative.

        Of a spectrum it is a bound: the sum of those from each force.
        """
        if self._corners is None:
            raise ModelError("a rib that may yield has no stress here. Read its N and M.")
        rates = abs(self._corners) if self._is_peaks else self._corners
        return read_only(abs(self._raw("forces")[:, :3] @ rates).max(axis=1))


class NodeSample(_Located):
    """The motion of a node."""

    _LAYOUT: ClassVar = _BEAM
    _QUANTITIES: ClassVar[tuple[str, ...]] = ("ux", "uy", "uz", "rx", "ry", "rz")

    rotation = column("rotation", slice(None), "The right-handed rotation vector, in radians.")
    rx = column("rotation", 0, "The component of `rotation` along x.")
    ry = column("rotation", 1, "The component of `rotation` along y.")
    rz = column("rotation", 2, "The component of `rotation` along z.")


class BeamSample(NodeSample):
    """Results along the centroid of a beam, on its axes: along it, sideways and up.

    Forces are those that the part ahead exerts on the part behind. The axes turn with the beam.
    """

    _QUANTITIES: ClassVar = (*RibSample._QUANTITIES, "V", "V_lateral", "stress")

    N, M, M_lateral = RibSample.N, RibSample.M, RibSample.M_lateral
    T = column("forces", 3, "Torque about the shear centre, right-handed; warping included.")
    V = column("forces", 4, "Shear force, positive up. It is the rate of `M` along the beam.")
    V_lateral = column("forces", 5, "Shear force, positive sideways: the rate of `M_lateral`.")
    bimoment = column("forces", 6, "The bimoment of restrained warping, force x length^2.")
    stress_min = column("stress", 0, "The least normal stress in the profile, tension positive.")
    stress_max = column("stress", 1, "The greatest normal stress in the profile.")
    yielded = column("yielded", 0, "The share of the profile's area that has yielded.")

    @property
    def stress(self) -> Value:
        """The size of the largest normal stress in the profile. It is never negative."""
        return self._shaped(read_only(abs(self._raw("stress")).max(axis=1)))


class TendonSample(_Located):
    """Results along a tendon or a tie, from its start."""

    _LAYOUT: ClassVar = layout([("s", 1), ("xyz", 3), ("displacement", 3), ("N", 1)])
    _QUANTITIES: ClassVar = ("ux", "uy", "uz", "N")

    N = column("N", 0, "Axial force, tension positive.")


AnySample = Sample | RibSample | TendonSample | NodeSample

STRESSES = (*Stress._QUANTITIES, "tresca")
_OF_BEAMS = ("rx", "ry", "rz", "bimoment", "stress_min", "stress_max", "yielded")
_STRAINS = ("e11", "e22", "gamma12", "k11", "k22", "k12", "gamma13", "gamma23", "yielded")


def quantities(kind: type[AnySample]) -> tuple[str, ...]:
    """The names of the results that a kind of sample has."""
    more = {Sample: _STRAINS + STRESSES, BeamSample: _OF_BEAMS, RibSample: ("stress",)}
    return kind._QUANTITIES + more.get(kind, ())


def quantity(
    sample: AnySample, name: str, z: str | float | None, layer: int | None
) -> dict[str, Array]:
    """A named result as arrays, by the height that each is for. Stresses default to both faces."""
    checks.choice("quantity", name, quantities(type(sample)))
    if not isinstance(sample, Sample) or name not in STRESSES:
        if z is not None or layer is not None:
            raise checks.wrong("quantity", name, "a stress, if z= or layer= is given")
        return {"": np.atleast_1d(getattr(sample, name))}
    levels = [z] if z is not None else ["mid"] if name in ("s13", "s23") else ["top", "bottom"]
    return {
        level if isinstance(level, str) else f"z = {level}": np.atleast_1d(
            getattr(sample.stress(level, layer=layer), name)
        )
        for level in levels
    }


def throughout(
    sample: AnySample, name: str, z: str | float | None, layer: int | None
) -> dict[str, Array]:
    """The same, and by default also on the faces of the layers within the wall."""
    found = quantity(sample, name, z, layer)
    if isinstance(sample, Sample) and "top" in found and z is None and layer is None:
        found |= {face: np.atleast_1d(getattr(own, name)) for face, own in sample._inner.items()}
    return found


def all_levels(sample: AnySample, name: str, z: str | float | None, layer: int | None) -> Array:
    """The values of `throughout`, with a row for each height in the wall."""
    return np.array([*throughout(sample, name, z, layer).values()])


def largest_in_rows(values: Array) -> Array:
    """For each entry along the first axis, its value that is largest in size."""
    rows = values.reshape(len(values), -1)
    return np.asarray(rows[np.arange(len(rows)), abs(rows).argmax(axis=1)])
