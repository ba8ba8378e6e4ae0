"""The arguments of the checks of reinforced concrete, in the form that the core reads."""

from collections.abc import Mapping
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from .. import _core
from .._base import checks
from .._base.checks import Array, Data
from .sample import Sample

LAYERS = ("top1", "top2", "bottom1", "bottom2")
_IN_SI = "in Pa: the formulae of the code need a model in N and m"


def _within(name: str, value: Any, low: float, high: float, why: str = "") -> float:
    if not low <= (number := checks.number(name, value)) <= high:
        raise checks.wrong(name, value, f"from {low:g} to {high:g}{f', {why}' * bool(why)}")
    return number


def section_forces(sample: Sample, cover: float) -> Array:
    """N, M, Q and the heights of the faces at each point, of a wall that has room for its bars."""
    if 2 * cover > 0.8 * (thickness := np.diff(sample._raw("faces")).min()):
        raise checks.wrong("cover", cover, f"at most 0.4 of the wall's thickness, {thickness:.4g}")
    groups = [np.atleast_2d(sample._get(group, slice(None))) for group in ("N", "M", "Q")]
    return np.ascontiguousarray(np.hstack([*groups, sample._raw("faces")]))


def reinforcement(sample: Sample, swing: Sample | None, data: Data) -> Array:
    """The columns of `reinforcement`, with the forces of any `swing` added in all their signs."""
    forces = section_forces(sample, data["cover"])
    if swing is None:
        return _core.reinforcement(forces, data)
    peaks = section_forces(swing, data["cover"])
    # The shears count only by their size, and the last two columns are no forces.
    forces[:, 6:8] += np.copysign(peaks[:, 6:8], forces[:, 6:8])
    each = (forces + peaks * (*signs, 0, 0, 0, 0) for signs in product((1, -1), repeat=6))
    worst: Array = reduce(np.maximum, (_core.reinforcement(own, data) for own in each))
    return worst


def strengths(fck: Any, fyk: Any, cover: Any, factors: Mapping[str, Any]) -> Data:
    """Those of `reinforcement`."""
    gamma_c, gamma_s = (_within(name, factors[name], 1, 3) for name in ("gamma_c", "gamma_s"))
    strength = _within("fck", fck, 8e6, 120e6, _IN_SI)
    return {
        "fck": strength,
        "fcd": _within("alpha_cc", factors["alpha_cc"], 0.5, 1) * strength / gamma_c,
        "fyd": _within("fyk", fyk, 100e6, 2000e6, _IN_SI) / gamma_s,
        "gamma_c": gamma_c,
        "cover": _within("cover", cover, 1e-3, 1, "in metres"),
        "cot_theta": _within("cot_theta", factors["cot_theta"], 1, 2.5),
    }


def width_limit(limit: Any) -> float:
    """That of `crack_width`."""
    return _within("limit", limit, 1e-5, 5e-3, "in metres")


def _by_layer(name: str, value: Any, low: float, high: float) -> list[list[float]]:
    if isinstance(value, Mapping) and set(value) != set(LAYERS):
        raise checks.wrong(name, value, f"a length, or one for each of {checks.listing(LAYERS)}")
    each = [value[own] if isinstance(value, Mapping) else value for own in LAYERS]
    sizes = [_within(name, own, low, high, "in metres") for own in each]
    return [sizes[:2], sizes[2:]]


def bars(fck: Any, cover: Any, sizes: tuple[Any, Any], options: Mapping[str, Any]) -> Data:
    """Those of `crack_width`, with the concrete of EN 1992-1-1:2004, Table 3.1."""
    mega, given = _within("fck", fck, 8e6, 120e6, _IN_SI) / 1e6, options["fct_eff"]
    mean = 0.3 * mega ** (2 / 3) if mega <= 50 else 2.12 * np.log(1.8 + mega / 10)
    modulus, depth = 22e9 * (0.8 + mega / 10) ** 0.3, _within("cover", cover, 1e-3, 1, "in metres")
    return {
        "diameters": _by_layer("diameter", sizes[0], 1e-3, min(0.1, 2 * depth)),
        "spacings": _by_layer("spacing", sizes[1], 0.01, 2),
        "cover": depth,
        "steel_modulus": _within("Es", options["Es"], 20e9, 300e9, _IN_SI),
        "modulus": modulus,
        "effective_modulus": modulus / (1 + _within("creep", options["creep"], 0, 10)),
        "tensile_strength": 1e6 * mean
        if given is None
        else _within("fct_eff", given, 1e5, 1e7, _IN_SI),
    } | {name: _within(name, options[name], 0, 10) for name in ("kt", "k3", "k4")}
