"""The moments of a linear history at which its results peak.

To sample every step, or even every mode, would take minutes. So the motion is reduced to its
principal shapes, which tell when each quantity peaks. The snapshots of those moments are exact.
"""

from typing import Any

import numpy as np

from .._base.checks import Array
from .._plots.common import spread_out
from .._results.linear_parts import joined, linear_parts
from .._results.modal_motion import ModalMotion
from .._results.peak import Search
from .._results.snapshot import Snapshot
from .peaks import subjects

# The most shapes, and the least share of the first one's energy that another has.
_SHAPES, _LEAST = 32, 1e-8
# All points are read at so many unlike steps, and so many of the worst points at all steps.
_STEPS, _POINTS = 200, 50
# The steps of a longer history are thinned to about so many.
_MOST_STEPS = 100_000


def _terms(searches: list[Search], place: Any, name: str) -> Array:
    """The linear parts of a quantity, shaped (shapes, points, parts)."""
    samples = [own.sample(place) for own in searches]
    if name == "displacement":
        return np.array([own._raw(name) for own in samples])
    terms = np.array([linear_parts(own, place, name, None, None) for own in samples])
    return terms.reshape(len(terms), -1, terms.shape[-1])


def governing(motion: ModalMotion) -> list[Snapshot]:
    """Those at which a quantity of the table of peaks is greatest or least."""
    longest = max(motion.longest, motion.rows[-1, 0] / _MOST_STEPS)
    rows = np.concatenate([own for own, _ in motion.integrated(longest)])
    rows = rows[rows[:, 0] <= motion.rows[-1, 0] * (1 + 1e-9)]
    weights = np.sqrt(abs(np.diag(motion.basis.energies)))
    weights = np.maximum(weights, 1e-12 * weights.max() or 1)
    _, sizes, ways = np.linalg.svd(rows[:, 2:] * weights, full_matrices=False)
    ways = ways[sizes**2 >= _LEAST * sizes[0] ** 2][:_SHAPES]
    factors = rows[:, 2:] * weights @ ways.T
    searches = [*map(Search, motion.basis.sums([""] * len(ways), ways / weights))]
    unlike, chosen = factors[spread_out(factors, _STEPS)], set[int]()

    def values(name: str, steps: Array, terms: Array) -> Array:
        sums = np.tensordot(steps, terms, 1)
        return np.linalg.norm(sums, axis=-1) if name == "displacement" else joined(name, sums)

    for (_, name), places in subjects(searches[0].result).items():
        found = []
        for terms in (_terms(searches, own, name) for own in places):
            batches = np.array_split(terms, 1 + terms[0].size // 10_000, axis=1)
            read = (values(name, unlike, own) for own in batches)
            ends = np.hstack([[own.min(axis=0), own.max(axis=0)] for own in read])
            worst = np.union1d(ends[0].argsort()[:_POINTS], ends[1].argsort()[-_POINTS:])
            batches = np.array_split(factors, 1 + len(factors) // 2000)
            series = np.vstack([values(name, own, terms[:, worst]) for own in batches])
            found.append([series.min(axis=1), series.max(axis=1)])
        chosen |= {
            int(np.min(found, axis=(0, 1)).argmin()),
            int(np.max(found, axis=(0, 1)).argmax()),
        }
    return [motion.snapshot(rows[k]) for k in chosen]
