"""A warning for ribs whose twist matters, since they twist about their lines and do not warp."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.diagnostics import Diagnostic
from .._model.members import Rib
from .result import Result

# A rib's torsion matters if it has this share of a case's energy, and warping would add as much as
# the second share to its stiffness.
_ENERGY, _WARPING = 0.02, 0.1


def _warning(rib: Rib, results: Sequence[Result]) -> Diagnostic | None:
    profile, material = rib.profile, rib._material
    young, shear = (material._data()[name][0] for name in ("moduli", "shear_moduli"))
    for result in results:
        own, line = result.at(rib), result.at(rib.line)
        arms = np.einsum(
            "kij,kj->ki", own._raw("axes").reshape(-1, 3, 3)[:, 1:], own.xyz - line.xyz
        )
        y, z = abs(arms + profile.shear_centre).max(axis=0)
        constant = profile.warping + profile.I * y**2 + profile.I_lateral * z**2
        if young * constant * (np.pi / own.s[-1]) ** 2 < _WARPING * shear * profile.J:
            return None
        squares = (own.T[1:] ** 2 + own.T[:-1] ** 2) / 2
        if squares @ np.diff(own.s) / (2 * shear * profile.J) > _ENERGY * result.energy > 0:
            message = (
                f"rib '{rib.name}' carries much of case {result.name!r} by twisting. A rib twists "
                "about its line on the wall and does not warp, so that twist may be far off. Model "
                "it as joined plates, or as a beam."
            )
            return rib.line._diagnostic("twisted-rib", message)
    return None


def twisted_ribs(results: Sequence[Result]) -> Iterator[Diagnostic]:
    """At most one for each rib that was given a profile."""
    ribs = (rib for rib in results[0]._description.ribs if "profile" in rib._arguments)
    return filter(None, (_warning(rib, results) for rib in ribs))
