"""A model as it stands at one moment, and the plain data that the core reads."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _core
from .._base import checks
from .._base.checks import Array, Data, Vector
from .._base.diagnostics import Diagnostic, Diagnostics, warn
from .._geometry.outline import enclosing_centre
from .._geometry.triangulation import reflected, unit
from . import stages
from .footprints import footprints
from .framework import Beam, FramePart, Node, position
from .life import ALWAYS, Life, hull
from .materials import Material
from .places import Place
from .shells import Shell

if TYPE_CHECKING:
    from .model import Model


class Joint(NamedTuple):
    """Lines that move together. One that `join_all` has `found` yields to the others."""

    lines: tuple[Place, ...]
    hinge: bool = False
    found: bool = False
    life: Life = ALWAYS

    def data(self) -> Data:
        """The form that the core reads."""
        lines = [line._data() for line in self.lines]
        return {"lines": lines, "hinge": self.hinge, "found": self.found}

    def alone(self, shells: Sequence[Shell]) -> Data:
        """The data of a model that has only this joint, and those `shells` that it joins."""
        indices, data = sorted({line.part._index for line in self.lines}), self.data()
        for line in data["lines"]:
            line["part"] = indices.index(line["part"])
        return {"parts": [shells[index].data() for index in indices], "joints": [data]}


class Mass(NamedTuple):
    """A mass that a part carries, with its moments of inertia."""

    place: Place
    mass: float
    inertia: Vector
    life: Life = ALWAYS


class Liquid(NamedTuple):
    """A liquid up to z = `level`, in the container that some regions make."""

    places: tuple[Place, ...]
    density: float
    level: float

    def data(self) -> Data:
        """The form that the core reads."""
        return self._asdict() | {"places": [place._data() for place in self.places]}

    def alone(self, shells: Sequence[Shell]) -> Data:
        """The data of a model that has only it and these `shells`."""
        return {"parts": [shell.data() for shell in shells], "liquids": [self.data()]}


class Description:
    """A copy of a model's contents, which later edits do not reach."""

    # A model with these contents, which the results of one analysis share once one asks for it.
    model: "Model | None" = None
    # Those given while the model was built, and those given since, about the whole analysis.
    model_warnings: Diagnostics = ()
    warnings: Diagnostics = ()
    # Whether it is solved in one piece even if it repeats round an axis, as a check.
    whole = False
    liquids: tuple[Liquid, ...] = ()
    # Whether its analysis follows its stages, and does not take the finished structure.
    is_timed = False
    # After loading: the mesh of its results.
    restored: _core.Discretisation | None = None

    def __init__(self, model: "Model") -> None:
        self.parts, self.shells = tuple(model._parts), tuple(model._shells)
        self.supports, self.ribs = tuple(model._supports), tuple(model._ribs)
        self.joints, self.masses = tuple(model._joints), tuple(model._masses)
        self.framework, self.links = tuple(model._framework), tuple(model._links)
        self.liquids = tuple(model._liquids)
        self.cases = {name: tuple(case._all_loads()) for name, case in model._cases.items()}
        self.gravity = {name: tuple(case._gravity) for name, case in model._cases.items()}
        self.combinations, self.tendons = dict(model._combinations), tuple(model._tendons)
        self.model_warnings = model._warnings
        for name, factors in model._combinations.items():
            scaled = (
                load._replace(factor=f) for case, f in factors.items() for load in self.cases[case]
            )
            self.cases[name] = tuple(scaled)

    def warn(self, *group: Diagnostic) -> None:
        """Issue warnings, and keep them for the results of the analysis."""
        self.warnings += warn(*group)

    def __getstate__(self) -> Data:
        return {
            name: value for name, value in vars(self).items() if name not in ("model", "restored")
        }

    @property
    def beams(self) -> list[Beam]:
        """The beams of the framework."""
        return [part for part in self.framework if isinstance(part, Beam)]

    @property
    def size(self) -> float:
        """That of the largest part, or of the framework."""
        ends = [part._positions(2).reshape(-1, 3) for part in self.framework]
        of_framework = np.linalg.norm(np.ptp(np.concatenate(ends), axis=0)) if ends else 0
        return float(max([of_framework, *(part._size for part in self.parts)])) or 1.0

    @cached_property
    def base(self) -> Array:
        """The middle of the smallest circle round the supports in plan, at the lowest of them."""
        held = (own.place for own in self.supports if "symmetry" not in own.hold)
        points = np.concatenate([*map(self._kept, held)] or [self._kept(self.supports[0].place)])
        for point, normal in self.upright_planes[:1]:
            points = np.vstack([points, reflected(points, point, normal)])
        return np.append(enclosing_centre(points[:, :2]), points[:, 2].min())

    def _kept(self, place: Place) -> Array:
        """Points all over what has not been cut away of a place."""
        if place._is_frame or not (shell := self.shells[place.part._index]).openings:
            return place._positions(33).reshape(-1, 3)
        points, kept = place._positions(401).reshape(-1, 3), shell.keeps(place._parameters(401))
        return points[np.ravel(kept)] if np.any(kept) else points

    @cached_property
    def planes(self) -> list[tuple[Array, Array]]:
        """A point and the unit normal of each support's plane of symmetry."""
        return [
            (own.place._positions(1).reshape(-1, 3)[0], unit(np.array(own.normal, float)))
            for own in self.supports
            if "symmetry" in own.hold
        ]

    @property
    def upright_planes(self) -> list[tuple[Array, Array]]:
        """Those of the `planes` that are vertical."""
        return [(point, normal) for point, normal in self.planes if abs(normal[2]) < 1e-6]

    @cached_property
    def stage_days(self) -> list[float]:
        """The days on which anything comes or goes."""
        lives = [zone.life for shell in self.shells for zone in shell.zones]
        lives += [own._life for own in self.beams] + [
            own._life for own in (*self.ribs, *self.tendons)
        ]
        for group in (self.supports, self.joints, self.links, self.masses):
            lives += [own.life for own in group]
        return sorted({day for life in lives for day in life.data() if day is not None})

    def days(self, life: Life) -> list[float | None]:
        """A life as the core reads it."""
        return (life if self.is_timed else Life(end=life.end)).data()

    def locate(self, place: Place) -> Data:
        """A place as the core reads it, which counts nodes and beams on from the parts."""
        data = place._data()
        if "frame" in data:
            data["part"] = len(self.parts) + data.pop("frame")
        return data

    def _framework(self) -> Data:
        """With a further node and a link wherever beams end on a wall, and with the supports."""
        on_walls = dict(footprints(self))
        hubs = [link.hub for link in on_walls.values()]
        parts = [
            part._geometry() for part in (*self.framework, *hubs) if isinstance(part, FramePart)
        ]
        for beam in self.beams:
            ends = (end if end._is_frame else on_walls[end].hub for end in beam._points_at_ends)
            parts[beam._index]["beam"] = beam._beam_data([*map(self.locate, ends)])
        links, lives = [], defaultdict(list)
        for beam in self.beams:
            lives[beam._index].append(beam._life)
            for end in beam._points_at_ends:
                if isinstance(node := end if end._is_frame else on_walls[end].hub, Node):
                    lives[node._index].append(beam._life)
        for link in (*self.links, *on_walls.values()):
            (hub, places, rigid, _), life = link, stages.of_link(self, link)
            for node in (own for own in (hub, *places) if isinstance(own, Node)):
                lives[node._index].append(life)
            linked: Data = {"hub": self.locate(hub), "places": [*map(self.locate, places)]}
            links.append(linked | {"rigid": rigid, "life": self.days(life)})
        # A node stands while anything is fixed to it.
        for index, part in enumerate(parts):
            part["life"] = self.days(hull(lives[index]))
        supports = [
            {"place": self.locate(own.place), "hold": own.hold, "life": self.days(own.life)}
            for own in self.supports
        ]
        supports += self._mirrored([link.hub for link in self.links] + hubs)
        return {"framework": parts, "links": links, "supports": supports}

    def _mirrored(self, hubs: Sequence[Place]) -> Iterator[Data]:
        """Supports that keep the hubs of links in any plane of symmetry that they lie in."""
        planes = [own for own in self.supports if "symmetry" in own.hold] if hubs else []
        near = 1e-6 * self.size if planes else 0
        for hub in dict.fromkeys(hubs):
            given = [own for own in planes if own.place._contains(hub) and own.place._is_frame]
            normals = [own.normal for own in given]
            for own in planes:
                normal, arm = (
                    own.normal,
                    own.place._positions(2).reshape(-1, 3)[0] - position(hub),
                )
                if abs(arm @ normal) < near and all(abs(n @ normal) < 1 - 1e-9 for n in normals):
                    normals.append(normal)
                    yield {"place": self.locate(hub), "hold": own.hold}

    def data(self, *, loads: bool = True) -> Data:
        """The form that the core reads."""
        data = self._framework() | {
            "parts": [shell.data() for shell in self.shells],
            "joints": [own.data() | {"life": self.days(own.life)} for own in self.joints],
            "ribs": [rib._data for rib in self.ribs],
            "tendons": [self._tendon(own._data) for own in self.tendons],
            "masses": [self._mass(own) for own in self.masses],
            "liquids": [liquid.data() for liquid in self.liquids],
            "whole": self.whole,
            "cases": [self._case(name) for name in (self.cases if loads else ())],
        }
        if self.stage_days:
            stages.mark(self, data)
            data["day"] = None if self.is_timed else stages.FINISHED
        return data

    def _mass(self, mass: Mass) -> Data:
        life = mass.life & stages.of_part(self, mass.place)
        return mass._asdict() | {"place": self.locate(mass.place), "life": self.days(life)}

    def _tendon(self, data: Data) -> Data:
        if not (legs := data["route"].get("legs")):
            return dict(data)
        return data | {"route": {"legs": legs | {"places": [*map(self.locate, legs["places"])]}}}

    def _case(self, name: str) -> Data:
        factors = self.combinations.get(name, {})
        parts = [(self.index("case", case), factor) for case, factor in factors.items()]
        loads = [load.data() | {"place": self.locate(load.place)} for load in self.cases[name]]
        return {"name": name, "loads": loads, "parts": parts}

    def index(self, argument: str, name: object) -> int:
        """The position of a case or combination."""
        return list(self.cases).index(checks.choice(argument, name, self.cases))

    def materials(self) -> list[tuple[str, Material]]:
        """Every material, with the name of its part, rib or beam."""
        return [found for part in (*self.parts, *self.beams) for found in self.materials_at(part)]

    def materials_at(self, place: Place) -> list[tuple[str, Material]]:
        """The materials of a region and of its ribs, each with the name of its part or rib."""
        if place._is_frame:
            owner = self.framework[place.part._index]
            return [(owner.name, owner._material)] if isinstance(owner, Beam) else []
        zones = (zone for _, zone in self.shells[place.part._index].pieces(place))
        walls = [(place.part.name, material) for zone in zones for material in zone.materials]
        ribs = [(rib.name, rib._material) for rib in self.ribs if place._overlaps(rib.line)]
        return walls + ribs

    def mirrors(self) -> list[Place]:
        """The edges that lie in a plane of symmetry."""
        return [
            support.place
            for support in self.supports
            if "symmetry" in support.hold and not support.place._is_frame
        ]
