"""Doubts about a state: stress past the range of linear creep, and tendons that have gone slack."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from .._materials import Material
from .._places import Place
from .history import Instant
from .laws import Creeping


def _limit(material: Material, time: float) -> float | None:
    return material._limit(time - material.cast) if isinstance(material, Creeping) else None


def _compressions(state: Instant) -> Iterator[tuple[str, float, float]]:
    """The owner, greatest compression and limit of each piece of material that has a limit."""
    description = state._description
    for part, shell in zip(description.parts, description.shells, strict=True):
        borders = [
            sorted({t for zone in shell.zones for t in zone.data["span"][axis]}) for axis in (0, 1)
        ]
        for span in product(pairwise(borders[0]), pairwise(borders[1])):
            place = Place(part, span)
            zone = [own for own in shell.zones if Place(part, own.data["span"])._contains(place)][
                -1
            ]
            limits = [
                _limit(own, state.time)
                for own in zone.materials[: len(zone.data["section"]["layers"])]
            ]
            if any(limit is not None for limit in limits):
                sample = state.at(place, count=15)
                sample._quiet = True
                for (layer, limit), face in product(enumerate(limits), ("top", "bottom")):
                    if limit is not None:
                        yield part.name, -sample.stress(face, layer=layer).principal.min(), limit
    for rib in description.ribs:
        if (limit := _limit(rib._material, state.time)) is not None:
            forces, (width, height) = state.at(rib, count=33), rib._data["profile"].values()
            bending = 6 * (abs(forces.M) / height + abs(forces.M_lateral) / width)
            yield rib.name, np.max(bending - forces.N) / (width * height), limit


def doubts(state: Instant) -> Iterator[tuple[str, str]]:
    """Warnings, each with a key that is the same for the same matter at other times."""
    for owner, stress, limit in _compressions(state):
        if stress > limit:
            yield (
                f"stress {owner}",
                (
                    f"at t = {state.time:g} the compression in '{owner}' reaches {stress:.4g}, "
                    f"past the limit of linear creep, {limit:.4g}. Real creep there is greater "
                    "than is found here: lower the stress, or load it later."
                ),
            )
    for tendon in state._description.tendons:
        if state._anchored[tendon._index] > 0 > state.at(tendon).N.min():
            yield (
                f"slack {tendon}",
                f"at t = {state.time:g} tendon '{tendon}' is in compression, which a cable cannot "
                "carry. Stress it more.",
            )
