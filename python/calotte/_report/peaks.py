"""The table of peaks over some results."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from .._base.display import triple
from .._base.errors import ModelError
from .._results.peak import Peak, Search, Sought
from .._results.response import Response

_OF_WALLS = ("von_mises", "N11", "N22", "N12", "M11", "M22", "M12", "Q1", "Q2")
_OF_BEAMS = ("stress", "N", "M", "M_lateral", "V", "V_lateral", "T")
# So many results that come within this share of the greatest rough peak are searched closely.
_CONTENDERS, _CLOSE = 3, 0.03
# A peak below this share of the greatest of its kind, such as N12 beside N11, is round-off. So is
# a section force below the second share of any other, whatever its unit.
_NOISE, _ZERO = 1e-4, 1e-11
# The samples of so many results are kept at once.
_KEPT = 8

# What has a quantity, and its name.
Subject = tuple[str, str]


def subjects(result: Response) -> dict[Subject, Sequence[Any]]:
    """The places that stand, for each row of the table. The first is the main stress."""
    found: dict[Subject, Sequence[Any]] = {("wall", own): result._parts for own in _OF_WALLS}
    found |= {("beam", own): result._beams for own in _OF_BEAMS}
    found["rib", "stress"] = [own for own in result._ribs if own._corner_stresses is not None]
    found |= {("rib", own): result._ribs for own in ("N", "M", "M_lateral", "T")}
    found["all", "displacement"] = [*result._parts, *result._beams, *result._nodes]
    return {key: places for key, places in found.items() if places}


class Peaks:
    """Each result is sampled once, and only those that may govern are then searched closely."""

    def __init__(self, results: Sequence[Response]) -> None:
        self._results, self._search = results, lru_cache(_KEPT)(lambda k: Search(results[k]))
        self._places = [subjects(own) for own in results]
        self._rough: dict[tuple[Subject, Sought], dict[int, float]] = {}
        self._smeared: dict[tuple[str, int, int], tuple[float, str, Any]] = {}
        for k, each in enumerate(self._places):
            for subject, kind, regular in product(each, ("max", "min"), (False, True)):
                sought = Sought(subject[1], kind, regular=regular)
                size = self._search(k).rough(each[subject], sought)
                self._rough.setdefault((subject, sought), {})[k] = size
            self._note_smeared(self._search(k))

    def _note_smeared(self, search: Search) -> None:
        """Keep the peaks of each sheet of smeared bars or ribs."""
        result = search.result
        for part in result._parts:
            for place, zone in result._description.shells[part._index].pieces(part):
                for k, face in product(range(len(zone.section["smeared"])), ("top", "bottom")):
                    with suppress(ModelError):
                        values = np.ravel((sample := search.sample(place)).smeared_stress(k, face))
                        for sign, row in (1, values.argmax()), (-1, values.argmin()):
                            key, value = (str(place), k, sign), float(values[row])
                            if sign * value > sign * self._smeared.get(key, (0,))[0]:
                                self._smeared[key] = value, result.name, sample.xyz[row]

    def _peak(self, subject: Subject, sought: Sought) -> tuple[Peak, int] | None:
        sizes = self._rough[subject, sought]
        ranked = sorted(sizes, key=lambda k: -sizes[k])[:_CONTENDERS]
        found = [
            (self._search(k).peak(self._places[k][subject], sought), k)
            for k in ranked
            if sizes[k] > max(0, (1 - _CLOSE) * sizes[ranked[0]])
        ]
        return max(found, key=lambda own: abs(own[0].value), default=None)

    def rows(self) -> Iterator[list[Any]]:
        """The extremes of each quantity in both signs, with their results and places."""
        size = self._results[0]._description.size
        greatest = {key: max(own.values()) for key, own in self._rough.items()}
        any_force = max((x for (s, _), x in greatest.items() if s[1][0].isupper()), default=0)
        for (subject, sought), value in greatest.items():
            kin = (
                x
                for (s, _), x in greatest.items()
                if (s[0], s[1][0]) == (subject[0], subject[1][0])
            )
            floor = _ZERO * any_force * subject[1][0].isupper()
            if sought.regular or value <= max(_NOISE * max(kin), floor):
                continue
            if not (found := self._peak(subject, sought)):
                continue
            (peak, k), note = found, ""
            if peak.singular:
                away = self._peak(subject, sought._replace(regular=True))
                note = f"Singular: {peak.singular.cause}."
                note += f" Elsewhere {away[0].value:.4g}." if away else ""
            where = ", ".join(filter(None, (peak.part, peak.face)))
            yield [
                sought.name,
                peak.value,
                self._results[k].name,
                where,
                triple(peak.xyz, size),
                note,
            ]
        for (place, k, _), (value, name, xyz) in self._smeared.items():
            yield [f"smeared_stress({k})", value, name, place, triple(xyz, size), ""]

    def most_stressed(
        self, count: int, more: Sequence[Response]
    ) -> Iterator[tuple[Response, Peak]]:
        """So many results and some `more`, in their order, each with its peak of stress."""
        mains = {k: next(iter(own)) for k, own in enumerate(self._places) if own}
        sought = {k: Sought(own[1], "max") for k, own in mains.items()}
        worst = sorted(mains, key=lambda k: -self._rough[mains[k], sought[k]][k])[:count]
        for k in (k for k in mains if k in worst or self._results[k] in more):
            yield self._results[k], self._search(k).peak(self._places[k][mains[k]], sought[k])
