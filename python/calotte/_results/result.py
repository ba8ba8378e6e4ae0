"""The result of one load case: its reactions, its energy and its error."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from .._base import checks
from .._base.checks import Array, Data, read_only
from .._base.diagnostics import Diagnostic, warn
from .._base.display import html_table, triple
from .._base.errors import ModelError
from .._model.facts import facts_of
from .._model.framework import Beam, FramePlace
from .._model.members import Tendon
from .._model.places import Place, Places, check_member, check_place, listed
from .design import Checked
from .estimate import Estimate, Singularity, estimate, singular_warning
from .response import Point, Response, check_count
from .resultant import Resultant, resultant
from .support_force import SupportForce

# Loads and reactions balance to round-off, which passes this share only if it spoils the result.
_IMBALANCE = 1e-4

# The rows, the concentrated forces and the total of a support's force.
_Forces = tuple[Array, Array, list[float]]


class Accuracy:
    """The estimate that all results of one linear analysis share, once it is found."""

    def __init__(self, estimate: Estimate | None) -> None:
        self.estimate = estimate


class Result(Response, Checked):
    """The response to one load case or combination."""

    _accuracy: Accuracy | None = None

    def _checked(self, cases: Sequence[str] | None) -> Sequence[Response]:
        if cases is not None:
            raise checks.wrong("cases", cases, "left out for one result")
        return [self]

    def _estimate(self) -> Estimate:
        if self._accuracy is None:
            raise ModelError(
                "only results of cl.static(), and whole sets of modes, have an error estimate. "
                "Check this one on a finer mesh."
            )
        if self._accuracy.estimate is None:
            self._accuracy.estimate = estimate(self._description, self._solution)
        return self._accuracy.estimate

    @property
    def error(self) -> float:
        """The estimated largest error of s11, s22 and s12 in the shells, as a share of their peak.

        It leaves out the `singularities`, and warns of them. The first call solves again on a finer
        mesh.
        """
        if named := self.singularities:
            warn(singular_warning(named))
        if (error := self._estimate().errors[self._index]) is None:
            raise ModelError(
                f"nothing presses case {self._name!r} to the ground, and on a finer mesh it finds "
                "no stand. Read the error of a combination that has the weight too."
            )
        return error

    @property
    def singularities(self) -> tuple[Singularity, ...]:
        """The places whose stresses need not converge, and are worse than `error`."""
        return tuple(self._estimate().singularities[self._index])

    def tendon_force(self, tendon: Tendon) -> float:
        """The mean force in a tendon or a tie, tension positive. `at(tendon).N` runs along it."""
        return float(self._tendon(tendon)[0])

    @property
    def energy(self) -> float:
        """The strain energy that unloading would give back, ribs, beams and springs included."""
        return float(self._summary["energy"])

    def _known_supports(self) -> str:
        places = (str(support.place) for support in self._description.supports)
        return f"The supports are at: {'; '.join(dict.fromkeys(places))}."

    def _supports_at(self, given: object) -> list[bool]:
        place = check_place(
            "place", given, self._description.parts, framework=self._description.framework
        )
        supports = self._description.supports
        chosen = [support.place == place for support in supports]
        if not any(chosen):
            chosen = [place._contains(support.place) for support in supports]
            chosen = [] if any(place._cuts(support.place) for support in supports) else chosen
        if not any(chosen):
            raise ModelError(
                f"{place} must hold whole supports, and no pieces of one; for a piece, use "
                f"support_force(). {self._known_supports()}"
            )
        return chosen

    def _reactions(self, place: Places | None) -> Array:
        """The force and the moment about the origin of the supports at some places."""
        rows = np.array(self._summary["reactions"])
        if place is not None:
            chosen = np.any([self._supports_at(own) for own in listed("place", place)], axis=0)
            # The core adds supports of its own, on hubs in planes of symmetry.
            rows = rows[: len(chosen)][chosen]
        total: Array = rows.sum(axis=0)
        return total

    def reaction(self, place: Places | None = None) -> Array:
        """The force that supports and springs exert on the structure, shape (3,).

        It is the total, unless `place` is that of a support or holds some. A load that stands on a
        support counts like any other: the reaction opposes it.
        """
        return read_only(self._reactions(place)[0])

    def reaction_moment(self, place: Places | None = None, about: Point = (0, 0, 0)) -> Array:
        """The right-handed moment of that reaction about a point, shape (3,)."""
        force, moment = self._reactions(place)
        return read_only(moment - np.cross(checks.vector("about", about), force))

    def support_force(
        self, place: Place, *, on: Place | None = None, count: int | None = None
    ) -> SupportForce:
        """What supports and springs exert: per length on a line, and per area on a region.

        Every support counts for as much of it as lies in `place`, which may be any stretch of one.
        Forces at corners, ends and point supports are listed apart, as `.concentrated`. With `on`,
        it is the force per area or length of that place, read along or at `place`: the soil
        pressure on a section is ``support_force(raft.line(v=2), on=raft)``. `count` is as in `at`.
        """
        return self._along_support(place, self._name, self._support_force(place, on, count))

    def _support_force(self, place: Place, on: Place | None, count: int | None) -> _Forces:
        parts = self._description.parts
        meant = check_place("place", place, parts, framework=self._description.framework)
        request: Data = {"place": self._description.locate(meant)}
        if on is not None and place._is_frame:
            raise checks.wrong("on", on, "left out on a beam or a node")
        if on is not None:
            request["on"] = check_place("on", on, parts, (1, 2))._data()
        if count is not None:
            request["count"] = check_count(count, place)
        if (found := self._solution.support_force(self._index, request)) is None:
            raise ModelError(
                f"no support or spring lies in {on or place}. To read one that only passes through "
                f"a line or a point, give its own place as on=. {self._known_supports()}"
            )
        return found

    def _along_support(self, place: Place, name: str, found: _Forces) -> SupportForce:
        forces = SupportForce(f"{name}: {place}", *found)
        is_line = place._dimension == 1 and not place._is_frame
        if is_line and self._description.shells[place.part._index].openings:
            along = self.at(place)
            s = along._raw("s")[:, 0]
            forces._gaps = tuple((s[k - 1] + s[k]) / 2 for k in along._resumes)
        return forces

    def resultant(
        self,
        line: Place | Sequence[Place | Tendon],
        about: Point | None = None,
        *,
        on: Places | None = None,
    ) -> Resultant:
        """The `force` and `moment` across a cut, with the ribs, tendons and beams that cross it.

        They are what the side of the greater parameter exerts on the other, or on the region that
        `on` names. The moment is `about` a point, or else the centroid of the lines. A list makes
        one cut of several lines, points of beams and ties, whose sides follow the first's.
        """
        parts, framework = self._description.parts, self._description.framework
        places: list[Place | Tendon] = []
        for own in line if isinstance(line, list | tuple) and line else [line]:
            if isinstance(own, Tendon) and own._is_tie:
                check_member("line", own, self._description.tendons)
            else:
                is_beam = isinstance(own, FramePlace) and isinstance(own._owner, Beam)
                own = check_place(
                    "line", own, parts, [0 if is_beam else 1], framework if is_beam else None
                )
            places.append(own)
        sides = [
            check_place("on", own, parts, [1 if getattr(own, "_is_frame", 0) else 2], framework)
            for own in (() if on is None else listed("on", on))
        ]
        centre = None if about is None else np.array(checks.vector("about", about))
        return resultant(self, places, centre, sides)

    def load(self) -> Array:
        """The total applied force, shape (3,)."""
        return read_only(self._summary["load"][0])

    def load_moment(self, about: Point = (0, 0, 0)) -> Array:
        """The right-handed moment of the applied loads about a point, shape (3,)."""
        force, moment = self._summary["load"]
        return read_only(moment - np.cross(checks.vector("about", about), force))

    @property
    def imbalance(self) -> float:
        """What loads plus reactions leave over, in force and moment, as a share of their size."""
        centre, size = self.nodes.mean(axis=0), np.ptp(self.nodes, axis=0).max() or 1
        force = self.load() + self.reaction()
        moment = self.load_moment(centre) + self.reaction_moment(about=centre)
        return float(max(abs(force).max(), abs(moment).max() / size) / (self._force_scale or 1))

    def _check_balance(self) -> None:
        forces = [self._summary["load"][0], *(force for force, _ in self._summary["reactions"])]
        share = abs(np.sum(forces, axis=0)).max() / (self._force_scale or 1)
        if share > _IMBALANCE:
            message = (
                f"the loads and reactions of case {self._name!r} differ by {share:.2%}, so "
                "round-off has spoilt the result. Look for a part that is absurdly stiff."
            )
            self._description.warn(Diagnostic("round-off", message))

    @property
    def _force_scale(self) -> float:
        reactions = sum(abs(x) for force, _ in self._summary["reactions"] for x in force)
        return float(max(self._summary["load_size"], reactions))

    def _refuse(self, other: object) -> NoReturn:
        raise ModelError(
            "results cannot be added or scaled, since superposition need not hold. Name the "
            "sum with model.combination(), and analyse that."
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = _refuse

    def _totals(self) -> dict[str, str]:
        return {
            "Total load": triple(self.load(), self._force_scale),
            "Total reaction": triple(self.reaction(), self._force_scale),
            "Imbalance": f"{self.imbalance:.0e}",
            "Largest nodal displacement": f"{np.linalg.norm(self.displacement, axis=1).max():.4g}",
        }

    def _facts(self) -> dict[str, str]:
        facts = facts_of(self._description)
        notes = {f"Warning {k + 1}": str(note) for k, note in enumerate(self.warnings)}
        return (
            {name: facts[name] for name in ("Extent", "Thickness") if name in facts}
            | {"Unknowns": f"{self.unknowns:,}"}
            | notes
        )

    def __repr__(self) -> str:
        reaction = self._totals()["Total reaction"]
        return f"{super().__repr__()[:-1]}, reaction {reaction}>"

    def _repr_html_(self) -> str:
        return html_table(self._name, self._facts() | self._totals())
