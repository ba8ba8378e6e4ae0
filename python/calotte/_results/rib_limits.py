"""Warnings for ribs that would warp or distort, which their rigid profiles cannot."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.diagnostics import Diagnostic
from .._model.members import Rib
from .result import Result

# A rib's torsion matters if it has this share of a case's energy, and warping would add as much as
# the second share to its stiffness.
_ENERGY, _WARPING = 0.02, 0.1
# A curved flange curls if its outstand squared passes this share of its radius times its thickness.
# Against joined plates, angles and tees then have a stress that is 10% too low, and 28% at 0.6.
_CURLS = 0.12


def _twist(rib: Rib, results: Sequence[Result]) -> Diagnostic | None:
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


def _curl(rib: Rib, results: Sequence[Result]) -> Diagnostic | None:
    profile, own = rib.profile, results[0].at(rib)
    # For a closed or a solid profile this is far more than any wall, which rules it out.
    thickness = (3 * profile.J / profile.area) ** 0.5
    sideways, up = (profile._corners - profile.shear_centre).T
    along, _, upward = own._raw("axes").reshape(-1, 3, 3).transpose(1, 0, 2)
    curvature = abs((np.diff(along, axis=0) * upward[1:]).sum(axis=1)).sum() / own.s[-1]
    if np.ptp(up) < 3 * thickness or abs(sideways).max() ** 2 * curvature < _CURLS * thickness:
        return None
    message = (
        f"rib '{rib.name}' has a wide flange for its radius of {1 / curvature:.3g}. Such a flange "
        "curls and sheds load, which a rib's cannot, so the rib is too stiff and its stress 10% or "
        "more too low. Model it as joined plates."
    )
    return rib.line._diagnostic("curling-flange", message)


def doubtful_ribs(results: Sequence[Result]) -> Iterator[Diagnostic]:
    """Those for each rib that was given a profile."""
    ribs = (rib for rib in results[0]._description.ribs if "profile" in rib._arguments)
    return filter(None, (find(rib, results) for rib in ribs for find in (_twist, _curl)))
