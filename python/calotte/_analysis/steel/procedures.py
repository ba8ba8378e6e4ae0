"""Design by MNA and LBA, and by GMNIA."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.diagnostics import Diagnostic, Diagnostics, collecting, warn
from ..._base.errors import ConvergenceError, ModelError
from ..._model.description import Description
from ..._model.model import Model
from ..._results.path import Path, State
from ..._results.resistance import INTENDED, Resistance, Step, reduction
from ..imperfection import Imperfection
from ..modes import buckling
from ..nonlinear import arc_length
from ..statics import static
from .shell import Buckle, buckle_of, gauge_reading, is_meridional, strengths, yielding

Strength = float | Mapping[str, float] | None

# By class of fabrication: Q of Table D.2, alpha of Tables D.5 and D.6, and Un of Table 8.5.
_QUALITIES = {"A": (40, 0.75, 0.010), "B": (25, 0.65, 0.016), "C": (16, 0.50, 0.025)}
# The clause of each direction's parameters, and its squash limit.
_DIRECTIONS = {
    "meridional": ("D.1.2.2", 0.2),
    "circumferential": ("D.1.3.2", 0.4),
    "shear": ("D.1.4.2", 0.4),
}
_GIVEN = "given"


class _Steps(list[Step]):
    def __init__(self, given: Mapping[str, Any]) -> None:
        self.given = {n: checks.positive(n, own) for n, own in given.items() if own is not None}

    def add(self, name: str, value: Any, meaning: str, clause: str = "") -> float:
        """Enter a step and return its value, which is the user's if that was given."""
        own = self.given.get(name, value)
        self.append((name, float(own), meaning, _GIVEN if name in self.given else clause))
        return float(own)

    def add_wall(self, buckle: Buckle | None) -> tuple[float, float]:
        """The radius and the thickness."""
        if not all(n in self.given or getattr(buckle, n, 0) for n in ("radius", "thickness")):
            raise ModelError(
                "the code's rules need a curved wall of one layer that buckles. Give its radius= "
                "and thickness=, or else alpha= or amplitude= from the rules for plates."
            )
        where = f" at the buckle, in '{buckle.part}'" if buckle else ""
        return (
            self.add("radius", buckle and buckle.radius, f"Radius{where}"),
            self.add("thickness", buckle and buckle.thickness, f"Thickness{where}"),
        )

    def add_steel(self, steel: Model | None) -> None:
        for k, own in enumerate(strengths(steel) if steel else (), 1):
            self.add(f"fy{k}" if k > 1 else "fy", own, "Yield strength", _GIVEN)

    def add_design(self, characteristic: float, clause: str) -> None:
        self.add("characteristic", characteristic, "Characteristic resistance", clause)
        partial = self.add("gamma_M1", 1.1, "Partial factor", "8.5.2")
        self.add("design", characteristic / partial, "Design resistance", clause)


@contextmanager
def _as_intended() -> Iterator[None]:
    """Keep back the warnings of what the procedures do on purpose."""
    with collecting() as notes:
        yield
    warn(*(own for own in notes if own.code not in INTENDED))


def _check_forces(model: Model, case: str) -> Diagnostics:
    """A factor on a movement says nothing of the force that a structure can carry."""
    loads = Description(model).cases[case]
    if any(
        own.kind not in ("settlement", "tilt", "temperature", "rib_temperature") for own in loads
    ):
        return ()
    message = (
        f"case {case!r} only imposes movements, so its resistance is a factor on those and not on "
        "a force. Load the structure with forces, or read the reactions along its path."
    )
    return warn(Diagnostic("imposed-movement", message))


def _check_direction(model: Model, case: str, buckle: Buckle) -> Diagnostics:
    """The other directions have far milder curves than the meridional one."""
    with collecting():
        result = static(model, progress=False)[case]
    if not is_meridional(result, buckle):
        return ()
    message = (
        f"the buckle in '{buckle.part}' is pressed along its meridian, or both ways as in a "
        "sphere, so this capacity curve overstates its resistance. Leave out direction=."
    )
    return warn(Diagnostic("wrong-direction", message, buckle.part, buckle.xyz))


def _check_kinds(model: Any, quality: Any, direction: Any) -> tuple[tuple[float, ...], str]:
    checks.instance("model", model, Model, "a cl.Model")
    direction = {"axial": "meridional", "hoop": "circumferential"}.get(str(direction), direction)
    return _QUALITIES[checks.choice("quality", quality, _QUALITIES)], checks.choice(
        "direction", direction, _DIRECTIONS
    )


def _plastic_reference(model: Model, case: str, progress: bool) -> tuple[Path, float, Diagnostics]:
    try:
        path = arc_length(model, case, large_displacement=False, progress=progress)
    except ConvergenceError as error:
        if not error.factor:
            raise
        path = error.partial
    if path.plateau is not None or path.limit_points:
        return path, float(path.factors.max()), ()
    message = (
        f"the plastic analysis of case {case!r} ended at a factor of {path.factors.max():.4g} "
        "without a mechanism. That stands for the plastic load, which errs on the safe side."
    )
    return path, float(path.factors.max()), warn(Diagnostic("no-plateau", message))


def buckling_resistance(
    model: Model,
    case: str,
    fy: Strength = None,
    quality: str = "B",
    direction: str = "meridional",
    *,
    gamma_M1: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    eta: float | None = None,
    squash: float | None = None,
    Q: float | None = None,
    radius: float | None = None,
    thickness: float | None = None,
    plastic: float | None = None,
    critical: float | None = None,
    symmetric: bool = False,
    progress: bool = True,
) -> Resistance:
    """The resistance to a case by the MNA/LBA procedure of EN 1993-1-6:2007, 8.6, with every step.

    `fy` is the yield strength of all `Elastic` and `Plastic` materials, or a mapping from the names
    of parts, ribs and beams. Left out, `Plastic` materials give theirs. What is mapped to None
    stays as it is. The `plastic` reference load is found without hardening, and the `critical` one
    by `buckling`.

    The capacity curve is that of Annex D for the fabrication `quality` "A", "B" or "C", and for the
    `direction` of the stresses that buckle the shell: "meridional", "circumferential" or "shear".
    If in doubt take the first, as the code does. Its `radius` and `thickness` are those at the
    buckle. Each other argument replaces the step of its name. `gamma_M1` is 1.1 unless given.
    `symmetric` is as in `buckling`.
    """
    (usual_q, usual_alpha, _), direction = _check_kinds(model, quality, direction)
    given = {
        "gamma_M1": gamma_M1,
        "alpha": alpha,
        "beta": beta,
        "eta": eta,
        "squash": squash,
        "Q": Q,
    }
    steps = _Steps(
        given | {"radius": radius, "thickness": thickness, "plastic": plastic, "critical": critical}
    )
    if steps.given.get("beta", 0) >= 1:
        raise checks.wrong("beta", beta, "below 1")
    steel = yielding(model, fy, keeps_curves=False) if plastic is None else None
    steps.add_steel(steel)
    needs_wall = direction == "meridional" and alpha is None
    needs_modes = critical is None or (needs_wall and None in (radius, thickness))
    clause, usual_squash = _DIRECTIONS[direction]
    with _as_intended():
        modes = (
            buckling(model, case, symmetric=symmetric, progress=progress) if needs_modes else None
        )
    if needs_wall:
        r, t = steps.add_wall(buckle_of(modes[0]) if modes else None)
        depth = (r / t) ** 0.5 / steps.add(
            "Q", usual_q, f"Quality parameter of class {quality}", "Table D.2"
        )
        usual_alpha = 0.62 / (
            1
            + 1.91 * steps.add("imperfection", depth, "Imperfection over thickness", clause) ** 1.44
        )
    curve = (
        steps.add(
            "alpha",
            usual_alpha,
            f"Elastic imperfection factor, {direction}, class {quality}",
            clause,
        ),
        steps.add("beta", 0.6, "Plastic range factor", clause),
        steps.add("eta", 1.0, "Interaction exponent", clause),
        steps.add("squash", usual_squash, "Squash limit of the slenderness", clause),
    )
    steps.add(
        "plastic_limit",
        (curve[0] / (1 - curve[1])) ** 0.5,
        "Plastic limit of the slenderness",
        "8.5.2",
    )
    path, factor, notes = _plastic_reference(steel, case, progress) if steel else (None, None, ())
    notes += _check_forces(model, case) if steel else ()
    if modes and direction != "meridional" and alpha is None:
        notes += _check_direction(model, case, buckle_of(modes[0]))
    reference = steps.add("plastic", factor, "Plastic reference resistance, by MNA", "8.6.2")
    elastic = steps.add(
        "critical", modes and modes.factors[0], "Elastic critical resistance, by LBA", "8.6.2"
    )
    slenderness = steps.add(
        "slenderness", (reference / elastic) ** 0.5, "Overall relative slenderness", "8.6.2"
    )
    share = steps.add(
        "reduction", reduction(slenderness, *curve), "Overall reduction factor", "8.6.2"
    )
    steps.add_design(share * reference, "8.6.2")
    return Resistance(
        "MNA/LBA by EN 1993-1-6:2007", case, tuple(steps), modes, (path,) if path else (), notes
    )


def _imperfect(
    model: Model, case: str, shape: Imperfection, rotation: float, progress: bool
) -> tuple[Path, float, str]:
    """A path, its resistance, and the criterion of 8.7.2 that gives that."""
    turns = [0.0]

    def has_failed(state: State) -> bool:
        turns.append(
            max(np.linalg.norm(state.at(own).rotation, axis=1).max() for own in state._parts)
        )
        return not state.stable or turns[-1] >= rotation

    with _as_intended():
        path = arc_length(model, case, has_failed, imperfection=shape, progress=progress)
    found = [(own.factor, "a limit load (C1)") for own in path.limit_points]
    found += [(own, "a bifurcation (C2)") for own in path.bifurcations]
    if turns[-1] >= rotation:
        found.append(
            (np.interp(rotation, turns[-2:], path.factors[-2:]), "the largest rotation (C3)")
        )
    factor, why = min(found, default=(path.factors.max(), "the end of the path"))
    return path, factor, why


def gmnia(
    model: Model,
    case: str,
    fy: Strength = None,
    quality: str = "B",
    direction: str = "meridional",
    *,
    gamma_M1: float | None = None,
    amplitude: float | None = None,
    Un: float | None = None,
    reading: float | None = None,
    gauge: float | None = None,
    radius: float | None = None,
    thickness: float | None = None,
    length: float | None = None,
    rotation: float | None = None,
    calibration: float | None = None,
    mode: int = 1,
    symmetric: bool = False,
    progress: bool = True,
) -> Resistance:
    """The resistance to a case by the GMNIA of EN 1993-1-6:2007, 8.7: the lesser of both signs.

    The imperfection is a buckling `mode`, counted from 1, whose largest shift is `amplitude`. Left
    out, that makes a `gauge` read the code's dimple for the `quality`: its `reading` is 1 to 2
    times the shift. The gauge's length follows from the `direction`, and may need the `length`
    between rings: that of all the shells and their mirror images unless given. A path ends at a
    limit load, a bifurcation, or a `rotation` of 0.1. The `calibration` factor is 1 unless given.

    Without `fy`, `Plastic` materials keep their curves. The rest is as in `buckling_resistance`.
    """
    (_, _, usual), direction = _check_kinds(model, quality, direction)
    given = {"gamma_M1": gamma_M1, "amplitude": amplitude, "Un": Un, "reading": reading}
    given |= {"gauge": gauge, "radius": radius, "thickness": thickness, "length": length}
    steps = _Steps(given | {"rotation": rotation, "calibration": calibration})
    steel, depth = yielding(model, fy, keeps_curves=True), None
    steps.add_steel(steel)
    with _as_intended():
        modes = buckling(
            steel,
            case,
            checks.integer("mode", mode, 1, 200),
            symmetric=symmetric,
            progress=progress,
        )
    if amplitude is None:
        r, t = steps.add_wall(buckle := buckle_of(modes[-1]))
        reach = 4 * (r * t) ** 0.5
        if direction != "meridional":
            span = steps.add("length", buckle.length, "Length between rings")
            reach = min(2.3 * (span**2 * r * t) ** 0.25, r)
        reach = steps.add("gauge", reach, f"Gauge length, {direction}", "8.4.4")
        depth = steps.add("Un", usual, f"Dimple parameter of class {quality}", "Table 8.5") * max(
            reach, 25 * t
        )
        depth = steps.add("dimple", depth, "Equivalent imperfection, under the gauge", "8.7.2")
        depth /= steps.add(
            "reading",
            gauge_reading(modes[-1], buckle, reach),
            "That over the largest shift",
            "8.7.2",
        )
    depth = steps.add("amplitude", depth, "Largest shift of the imperfection", "8.7.2")
    steps.add("critical", modes.factors[0], "Elastic critical resistance, by LBA", "8.7.2")
    most = steps.add("rotation", 0.1, "Largest tolerable rotation", "8.7.2")
    runs = [
        _imperfect(steel, case, Imperfection(modes[-1], sign * depth), most, progress)
        for sign in (1, -1)
    ]
    for (_, factor, why), name, shape in zip(
        runs, ("positive", "negative"), ("mode", "reversed mode"), strict=True
    ):
        steps.add(name, factor, f"With the {shape}, at {why}", "8.7.2")
    least = steps.add("imperfect", min(own[1] for own in runs), "Imperfect resistance", "8.7.2")
    steps.add_design(least * steps.add("calibration", 1.0, "Calibration factor", "8.7.2"), "8.7.2")
    paths, notes = tuple(own[0] for own in runs), _check_forces(model, case)
    return Resistance("GMNIA by EN 1993-1-6:2007", case, tuple(steps), modes, paths, notes)
