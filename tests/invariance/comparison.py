"""How closely two answers must agree. Tolerances are shares of a quantity's largest reading."""

from typing import NamedTuple

import numpy as np


class Likeness(NamedTuple):
    """Answers that differ are found again on each of `refinements`, until they agree."""

    tolerance: float
    stress_tolerance: float
    # Peaks and the stresses of ribs come from samples, which lie elsewhere on a longer place.
    sample_tolerance: float
    refinements: tuple


# Answers differ by round-off, by the series that stand for surfaces and functions, and by the give
# of constraints, about 1e-8, which slender structures magnify. Most agree to 1e-9.
SAME_EQUATIONS = Likeness(1e-5, 1e-5, 3e-3, (1,))
# These are even the same numbers, which are only solved for in another way.
SAME_MATRICES = Likeness(1e-8, 1e-8, 1e-8, (1,))
# The conditions of a joint or a support depend on which line leads and on which cell scales them.
# That is an error of the mesh, mostly below 3e-4, which falls fast as the cells are halved.
SAME_ELEMENTS = Likeness(3e-4, 3e-4, 3e-3, (1, 2, 4))
# On the finest mesh a triangle is 1/32 of its part, or about 1/5 of an edge zone. That leaves about
# 1% in displacements and several in stresses.
OTHER_ELEMENTS = Likeness(0.03, 0.1, 0.1, (2, 4, 8))
# Blocks have a mesh of their own, which is finer than the whole part's until that is refined.
OTHER_BLOCKS = Likeness(3e-3, 0.01, 0.02, (2, 4, 8))
# An error of the mesh changes when the cells are halved, and a fault does not. Beside the strongest
# singular points errors fall as the cube root of the cells, and are four times their last change.
# On the finest mesh that can be afforded, a difference also passes if it is no more than that.
UNRESOLVED = 4
# One that passes so, but is above this, says little either way. A campaign lists it, for a look.
NOTABLE = 0.1
# Linear statics balances to round-off. Under large displacement, moments are off where triangles
# join another kind of edge, which they meet only in the mean. That too is an error of the mesh.
IMBALANCE, IMBALANCE_DEFORMED = 1e-7, 1e-4
# A quantity that is zero everywhere is judged against these, a hundredth or less of what is usual.
FLOORS = {
    "energy": 1e-4,
    "total load": 10.0,
    "reaction": 100.0,
    "displacement": 1e-7,
    "stress": 1e4,
    "rib stress": 1e4,
    "beam stress": 1e4,
    "hub": 1e-7,
    "tendon force": 10.0,
    "inverse factor": 1e-6,
    "period": 0.0,
    "mass": 0.0,
    "height": 0.0,
    "wave": 1e-6,
    "base shear": 10.0,
    "base moment": 10.0,
    "liquid pressure": 10.0,
    "concrete bars": 1e-5,
    "concrete links": 1e-3,
    "concrete use": 1e-3,
    "concrete cracks": 1e-6,
    "peak": 1e-7,
    "peak stress": 1e4,
}
STRESSES, SAMPLED = ("stress", "beam stress", "concrete"), ("rib stress", "peak")
SPECTRA = ("inverse factor", "period")


class Verdict(NamedTuple):
    """`outcome` is one of `PASSES`, or what differs: "values", "warnings", "refusal", "balance"."""

    outcome: str
    detail: str = ""
    # The greatest difference, over its tolerance.
    excess: float = 1.0

    # Answers that "converged" agree only on a finer mesh. "refused" means both ways.
    PASSES = ("agreed", "converged", "unresolved", "refused", "skipped")

    @property
    def failed(self):
        return self.outcome not in self.PASSES


def compare(pair, original, changed, coarser=()):
    """`coarser` are the same two answers on a coarser mesh."""
    refusals = original.refusal, changed.refusal
    if any(refusals):
        same = type(refusals[0]) is type(refusals[1])
        texts = (f"{type(own).__name__}: {own}" if own else "solved" for own in refusals)
        return Verdict("refused" if same else "refusal", " | ".join(dict.fromkeys(texts)))
    imbalance = np.max([original.imbalance, changed.imbalance])
    falls = original.is_deformed and any(imbalance < own.imbalance / 2 for own in coarser)
    allowed = (IMBALANCE_DEFORMED if original.is_deformed else IMBALANCE) + original.slack
    if not (falls or imbalance < allowed):
        return Verdict(
            "balance", f"loads and reactions differ by {imbalance:.1e}", imbalance / allowed
        )

    def excess(reading):
        plain, of_stress, of_samples, _ = pair.likeness
        quantity = reading[0]
        tolerance = of_stress if quantity.startswith(STRESSES) else plain
        tolerance = of_samples if quantity.startswith(SAMPLED) else tolerance
        unresolved = UNRESOLVED * sum(own[reading] for own in changes)
        return shares[reading] / (tolerance + unresolved + original.slack)

    shares = _differences(pair, original, changed)
    changes = [
        _differences(pair, *both) for both in zip((original, changed), coarser, strict=False)
    ]
    worst = max(shares, key=excess)
    detail = f"{' '.join(worst).strip()} differs by {shares[worst]:.1e}"
    if excess(worst) > 1:
        return Verdict("values", detail, excess(worst))
    codes = [
        own for own in original.warnings ^ changed.warnings if not own.startswith(pair.ignored)
    ]
    # A sector has fewer modes than its whole, and its warnings may tell of that.
    if codes and not (pair.unfolds and worst[0] in SPECTRA):
        return Verdict("warnings", f"only one way gives {', '.join(sorted(codes))}")
    return Verdict("unresolved" if changes and max(shares.values()) > NOTABLE else "agreed", detail)


def _differences(pair, original, changed):
    shares = {}
    for (quantity, where), values in original.readings.items():
        if quantity.startswith(pair.ignored):
            continue
        others = changed.readings[quantity, where]
        if pair.unfolds and quantity in SPECTRA:
            others = _among(values, others)
        scale = max(original.peak(quantity), FLOORS.get(quantity, 0.0))
        if quantity == "rib stress":
            scale = max(scale, original.peak("stress"))
        share = abs(values - others).max() / scale if values.shape == others.shape else np.inf
        shares[quantity, where] = np.inf if np.isnan(share) else float(share)
    return shares


def _among(of_sector, of_whole):
    """The whole's nearest mode to each of a sector's, unless that is beyond all that were found."""
    nearest = of_whole[abs(of_sector[:, None] - of_whole).argmin(axis=1)]
    return np.where(of_sector < of_whole.min(), of_sector, nearest)
