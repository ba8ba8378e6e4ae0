"""An independent solution for shells of revolution: the meridian's differential equations."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_bvp

# The state is ur, uz, the rotation, r times the radial and axial forces, and r times the moment.
ENDS = {
    "clamped": [0, 1, 2],
    "pinned": [0, 1, 5],
    "roller": [1, 3, 5],
    "free": [3, 4, 5],
    "symmetry": [1, 2, 3],
}


class Segment(NamedTuple):
    """`curve(t)` gives (r, z) for t from 0 to 1, with the outer face on its right."""

    curve: Callable
    thickness: float | Callable
    pressure: float | Callable = 0.0
    E: float = 2e11
    nu: float = 0.3
    shear: bool = False
    # A ring at its far end: the 2x2 stiffness of (ur, rotation), times the radius.
    ring: tuple = ((0, 0), (0, 0))


def line(start, end):
    return lambda t: tuple(a + (b - a) * t for a, b in zip(start, end, strict=True))


def _fields(segment, t, y):
    r, z = np.broadcast_arrays(*segment.curve(t), t)[:2]
    dr, dz = (np.imag(x) * 1e30 for x in np.broadcast_arrays(*segment.curve(t + 1e-30j), t)[:2])
    speed = np.hypot(dr, dz)
    tr, tz = dr / speed, dz / speed
    h, p = (f(z) if callable(f) else f for f in (segment.thickness, segment.pressure))
    ur, _, turn, radial, axial, moment = y
    A, nu = segment.E * h, segment.nu
    N, Q, M = (radial * tr + axial * tz) / r, (radial * tz - axial * tr) / r, moment / r
    hoop, hoop_moment = A * ur / r + nu * N, A * h**2 / 12 * turn * tr / r + nu * M
    stretch, slope = (N - nu * hoop) / A, segment.shear * Q * 2.4 * (1 + nu) / A - turn
    rates = [
        stretch * tr + slope * tz,
        stretch * tz - slope * tr,
        12 * (M - nu * hoop_moment) / (A * h**2),
        hoop - p * r * tz,
        p * r * tr,
        r * Q + hoop_moment * tr,
    ]
    values = {
        "N11": hoop,
        "N22": N,
        "M11": hoop_moment,
        "M22": M,
        "Q2": Q,
        "w": ur * tz - y[1] * tr,
    }
    return speed * np.array(rates), values


def solve(segments, first, last):
    """Returns `at(segment, t)`, a dictionary of results. An end on the axis is a tiny free hole."""
    E, h = segments[0].E, segments[0].thickness
    h = h(0.0) if callable(h) else h
    p = max(abs(s.pressure(0.0) if callable(s.pressure) else s.pressure) for s in segments)
    R = abs(segments[0].curve(0.0)[0])
    scale = p * R * R * np.array([1 / (E * h), 1 / (E * h), 1 / (E * h * h), 1, 1, h])

    def split(y):
        return y.reshape(len(segments), 6, -1) * scale[:, None]

    def rates(t, y):
        each = zip(segments, split(y), strict=True)
        return np.concatenate([_fields(s, t, own)[0] / scale[:, None] for s, own in each])

    def ends(a, b):
        a, b = split(a)[..., 0], split(b)[..., 0]
        for k, segment in enumerate(segments):
            b[k, [3, 5]] += np.array(segment.ring) @ b[k, [0, 2]]
        return np.r_[
            (a[0] / scale)[ENDS[first]],
            ((a[1:] - b[:-1]) / scale).ravel(),
            (b[-1] / scale)[ENDS[last]],
        ]

    t = (1 - np.cos(np.linspace(0, np.pi, 400))) / 2
    found = solve_bvp(
        rates, ends, t, np.zeros((6 * len(segments), t.size)), tol=1e-5, max_nodes=50_000
    )
    assert found.success

    def at(k, t):
        values = _fields(segments[k], np.atleast_1d(t), split(found.sol(np.atleast_1d(t)))[k])[1]
        return {name: value if np.ndim(t) else value[0] for name, value in values.items()}

    return at
