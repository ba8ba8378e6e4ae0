"""What the code's procedures need of a model: its steel, and its size where it buckles."""

import copy
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._base import checks
from ..._base.checks import Array, Vector
from ..._base.diagnostics import collecting
from ..._base.errors import ModelError
from ..._geometry.triangulation import reflected, unit
from ..._model.curve import Curve, NonlinearElastic, Plastic
from ..._model.description import Description
from ..._model.framework import Beam
from ..._model.materials import Elastic, Material
from ..._model.mesh_places import MeshPart
from ..._model.model import Model
from ..._model.sections import Zone
from ..._results.modes import Mode
from ..._results.peak import Search, Sought
from ..._results.response import Response
from ..._results.sample import Sample

# No strain of a plastic mechanism passes the end of a curve that is so long.
_ENDLESS = 1e3
# Moduli within this ratio may all be those of steel.
_ALIKE = 1.2
# Each leg of a gauge is tried at so many distances. It stops at a fold with a cosine below this.
_GAUGE_STEPS, _FOLD = 40, 0.95
_MOST_IMAGES = 60
_ISOTROPIC = Elastic, Plastic, NonlinearElastic


def _steel(material: Material, owner: str, fy: Any, keeps_curve: bool) -> Material:
    """A material as one that yields at `fy` and does not harden."""
    strength: Any = fy.get(owner) if isinstance(fy, Mapping) else fy
    if not isinstance(material, _ISOTROPIC):
        return material
    if strength is None and (keeps_curve or not isinstance(material, Plastic)):
        return material
    if strength is None and isinstance(material, Plastic):
        strength = material.curve.stress[1]
    if not 1e-4 < (strain := checks.positive("fy", strength) / material.E) < 0.02:
        raise checks.wrong(
            "fy", strength, f"in the unit of E, which is {material.E:g} in '{owner}'"
        )
    curve = Curve([strain, _ENDLESS], [strength] * 2)
    return Plastic(curve, material.nu, density=material.density, alpha=material.alpha)


def _check_steel(description: Description, fy: Any) -> None:
    """Refuse to leave a material elastic unasked, or to give unlike ones the same strength."""
    moduli = defaultdict(list)
    for name, material in description.materials():
        strength = fy.get(name) if isinstance(fy, Mapping) else fy
        is_named = isinstance(fy, Mapping) and name in fy
        can_yield = isinstance(material, Plastic if strength is None else _ISOTROPIC)
        if not can_yield and not (is_named and strength is None):
            cure = (
                "Give its yield strength in fy="
                if isinstance(material, _ISOTROPIC)
                else "Make it Plastic"
            )
            raise ModelError(
                f"a material of '{name}' would never yield. {cure}, or keep it elastic with "
                f"fy={{{name!r}: None, ...}}."
            )
        if strength is not None and isinstance(material, _ISOTROPIC):
            moduli[name if is_named else None].append(material.E)
    if own := next((each for each in moduli.values() if max(each) > _ALIKE * min(each)), None):
        raise ModelError(
            f"one fy would serve materials with moduli of {min(own):g} and {max(own):g}. Give it "
            "as a mapping by name. In a wall of several layers, make the steel Plastic and map it "
            "to None."
        )


def strengths(model: Model) -> list[float]:
    """The rising yield strengths in a model."""
    materials = (own for _, own in Description(model).materials())
    return sorted({float(own.curve.stress[1]) for own in materials if isinstance(own, Plastic)})


def yielding(model: Model, fy: Any, *, keeps_curves: bool) -> Model:
    """A copy of a model whose steel yields at `fy`. Without that, plastic materials may stay."""
    description = Description(model)
    for name in fy if isinstance(fy, Mapping) else ():
        checks.choice("each key of fy", name, dict(description.materials()))
    _check_steel(description, fy)
    copied = Model._of(description)

    def of_zone(zone: Zone) -> Zone:
        materials = [_steel(own, zone.place.part.name, fy, keeps_curves) for own in zone.materials]
        each = iter(materials)
        groups = {
            n: [own | {"material": next(each)._data()} for own in zone.section[n]]
            for n in ("layers", "smeared")
        }
        return zone._replace(section=zone.section | groups, materials=tuple(materials))

    copied._shells = [own._replace(zones=tuple(map(of_zone, own.zones))) for own in copied._shells]

    def of_member(given: Any) -> Any:
        own = copy.copy(given)
        own._material = _steel(own._material, own.name, fy, keeps_curves)
        if not isinstance(own, Beam):
            own._data = own._data | {"material": own._material._data()}
        return own

    copied._ribs = [*map(of_member, copied._ribs)]
    copied._framework = [of_member(x) if isinstance(x, Beam) else x for x in copied._framework]
    if not strengths(copied):
        raise ModelError("nothing in the model yields. Give the steel's yield strength as fy=.")
    return copied


class Buckle(NamedTuple):
    """The wall where a mode peaks. `radius` is its least radius of curvature, or 0 if flat."""

    part: str
    radius: float
    thickness: float
    length: float
    xyz: Vector
    # The direction in which it curves least.
    meridian: Array


def buckle_of(mode: Mode) -> Buckle:
    """Its `length` is along its meridian, with mirror images. Layers give no `thickness`."""
    if not mode._parts:
        raise ModelError("the code's rules are for shells, and the model has none.")
    search = Search(mode)
    found = search.peak(mode._parts, Sought("w"))
    part = next(own for own in mode._parts if own.name == found.part)
    sample = search.sample(part)
    k = int(np.linalg.norm(sample.xyz - found.xyz, axis=1).argmin())
    if isinstance(part, MeshPart):
        near = np.linalg.norm(sample.xyz - found.xyz, axis=1).argsort()[:13]
        points, normals = sample.xyz[near], sample.normal[near]
    else:
        spans = np.array(part._span)
        step = 1e-3 * np.diff(spans)[:, 0]
        middle = sample._raw("uv")[k].clip(spans[:, 0] + 2 * step, spans[:, 1] - 2 * step)
        window = part.region(*np.column_stack([middle - step, middle + step]))
        points, normals = (
            window._positions(3).reshape(-1, 3),
            window._axes(3)[:, :, 2].reshape(-1, 3),
        )
    # How the normal turns with the position, within the tangent plane.
    plane = np.linalg.svd(unit(normals.mean(axis=0))[None])[2][1:]
    shifts, turns = ((own - own.mean(axis=0)) @ plane.T for own in (points, normals))
    turning = np.linalg.lstsq(shifts, turns, rcond=None)[0]
    _, curvatures, ways = np.linalg.svd(turning)
    radius = 1 / curvatures[0] if curvatures[0] * part._size > 1e-4 else 0.0
    meridian, is_plain = ways[1] @ plane, mode.at(found.xyz, on=part)._samples.layers == 1
    points = np.concatenate([search.sample(own).xyz for own in mode._parts])
    ends = [own for own in mode._description.planes if abs(own[1] @ meridian) > 0.5**0.5]
    length = float(
        np.ptp(np.vstack([points, *(reflected(points, *own) for own in ends)]) @ meridian)
    )
    thickness = float(np.diff(sample._raw("faces")[k])[0]) * is_plain
    return Buckle(part.name, float(radius), thickness, length, found.xyz, meridian)


def is_meridional(result: Response, buckle: Buckle) -> bool:
    """Whether the wall at a buckle is pressed along its meridian about as much as in any way."""
    part = next(own for own in result._parts if own.name == buckle.part)
    sample = result.at(buckle.xyz, on=part, axis=tuple(buckle.meridian))
    sample._quiet = True
    return bool(0.75 * max(-sample.N22, abs(sample.N12)) < -sample.N11)


def _folded(mode: Mode, ahead: Array, ways: Array) -> tuple[Array, Array]:
    """A point and some directions, mirrored back within the planes of symmetry."""
    planes = mode._description.planes
    middle = mode.nodes.mean(axis=0) if planes else ahead
    # Beside a pole, a step may cross many images of a narrow sector.
    for point, across in planes * _MOST_IMAGES:
        if (ahead - point) @ across * ((middle - point) @ across) < 0:
            ahead, ways = reflected(ahead, point, across), reflected(ways, 0, across)
    return ahead, ways


def _walk(mode: Mode, start: Sample, way: Array, step: float) -> list[float]:
    """The shift along the normal at each step straight ahead on the wall, until that ends or folds.

    It crosses joints, and goes on into the image beyond a plane of symmetry.
    """
    here, normal, shifts = start.xyz, start.normal, [start.w]
    for _ in range(_GAUGE_STEPS):
        ahead, (way, normal) = _folded(mode, here + step * way, np.array([way, normal]))
        try:
            found = mode.at(ahead)
        except ModelError:
            break
        if abs(cosine := found.normal @ normal) < _FOLD:
            break
        here, normal = found.xyz, np.sign(cosine) * found.normal
        way = unit(way - (way @ normal) * normal)
        shifts.append(np.sign(cosine) * found.w)
    return shifts + shifts[-1:] * (_GAUGE_STEPS + 1 - len(shifts))


def gauge_reading(mode: Mode, buckle: Buckle, gauge: float) -> float:
    """The depth that a gauge of some length finds at a mode's peak, over its largest shift.

    That is 2 where it spans a whole wave, and it is taken as 1 at least.
    """
    part, depths = next(own for own in mode._parts if own.name == buckle.part), [1.0]
    with collecting():
        crest = mode.at(buckle.xyz, on=part)
        for way in crest._raw("axes").reshape(3, 3)[:2]:
            legs = [_walk(mode, crest, sign * way, gauge / 2 / _GAUGE_STEPS) for sign in (1, -1)]
            depths.append(abs(crest.w - np.mean(legs, axis=0)).max())
    return float(max(depths))
