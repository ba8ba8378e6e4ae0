"""The response to ground motion and to loads that vary in time."""

from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._base import checks, memory
from ..._base.checks import Array, Data
from ..._base.diagnostics import Diagnostic
from ..._base.errors import ConvergenceError, CurveError, ModelError
from ..._model.curve import NonlinearElastic, Plastic
from ..._model.description import Description
from ..._model.members import Rib, Tendon
from ..._model.model import Model
from ..._model.places import Place
from ..._model.spectrum import check_damping
from ..._results.modal_motion import ModalMotion
from ..._results.snapshot import Snapshot, snapshots
from ..._results.transient import Transient, Watched, sizes
from ..monitor import Monitor
from .shaking import (
    RIGID,
    check_mirrors,
    describe_moving,
    gravity,
    mixed_damping,
    modal_basis,
    spills,
)

MOST_TIMES = 1_000_000
# Peaks are sought at so many steps to the period of each mode that has this share, and so are met
# within 0.2%. There are at most so many steps.
_STEPS, _MAIN, _MOST_STEPS = 50, 0.01, 2e6
# They are also sought after each kink of a load that has so few, at these multiples of the least
# gap beside it. Those spread out as the higher modes die away.
_AFTER, _MOST_KINKS = np.geomspace(3, 300, 1000)[1:] - 3, 100
# The most modes for each pattern, unless the user asks for more.
_MODES = 80
# Modes that have not converged may have this share of the peak energy: 5% of the stresses.
_UNSURE = 0.0025
_IMPOSED = ("settlement", "tilt", "temperature", "rib_temperature", "prestress")

Signals = Mapping[Any, tuple[ArrayLike, ArrayLike]] | None


def _times(name: str, given: Any, least: int, may_repeat: bool) -> Array:
    wanted = f"from {least} to {MOST_TIMES:,} times that rise from 0 or later"
    times = np.atleast_1d(checks.numbers(name, given, wanted))
    steps = np.diff(times)
    if (
        times.ndim > 1
        or not least <= times.size <= MOST_TIMES
        or not 0 <= times[0] <= times[-1] < 1e30
    ):
        raise checks.wrong(name, given, wanted)
    if times[-1] < 1e-30 or (steps < 0 if may_repeat else steps <= 0).any():
        raise checks.wrong(name, given, wanted)
    return times


def _signals(name: str, given: Any, example: str) -> dict[Any, Data]:
    if given is not None and not isinstance(given, Mapping):
        raise checks.wrong(name, given, f"a mapping such as {example}")
    signals = {}
    for key, own in (given or {}).items():
        label = f"{name}[{key!r}]"
        first, second = checks.items(label, own, 2, "a pair (times, values)")
        times = _times(f"the times of {label}", first, 2, may_repeat=True)
        values = checks.numbers(f"the values of {label}", second, "a number for each time")
        if values.shape != times.shape or abs(values).max() > 1e30:
            raise checks.wrong(f"the values of {label}", second, "a number for each time")
        signals[key] = {"times": times.tolist(), "values": values.tolist()}
    return signals


def _followed_closely(signal: Data) -> Data:
    """The same load with more points after each kink, where high modes ring for a short while."""
    times, values = np.array(signal["times"]), np.array(signal["values"])
    if len(kinks := np.unique(times)) > _MOST_KINKS:
        return signal
    gaps = np.diff(kinks, prepend=-np.inf, append=np.inf)
    delays = np.outer(np.minimum(gaps[:-1], gaps[1:]), _AFTER)
    is_before_next = np.isfinite(delays) & (delays < 0.999 * gaps[1:, None])
    more = np.setdiff1d((kinks[:, None] + delays)[is_before_next], kinks)
    times, values = np.append(times, times[-1]), np.append(values, 0)
    rows = times.searchsorted(more)
    found = np.insert(times, rows, more), np.insert(values, rows, np.interp(more, times, values))
    return {"times": found[0].tolist(), "values": found[1].tolist()}


def _check_loads(description: Description, loads: Mapping[Any, Data], end: float) -> list[int]:
    """The numbers of their cases."""
    cases = [description.index("loads", name) for name in loads]
    for name, own in loads.items():
        if kinds := [load.kind for load in description.cases[name] if load.kind in _IMPOSED]:
            raise ModelError(
                f"case {name!r} has a {kinds[0].replace('_', ' ')}, which cannot vary in time. Put "
                "that in the preload=, and give a motion of the supports as ground=."
            )
        if own["times"][-1] < end * (1 - 1e-9) and abs(own["values"][-1]) > 1e-9 * max(
            map(abs, own["values"])
        ):
            raise ModelError(
                f"loads[{name!r}] ends at t = {own['times'][-1]:g} with a factor of "
                f"{own['values'][-1]:g}. Add a point at t = {end:g} if it stays, or one with "
                "a factor of 0."
            )
    return cases


def _by_modes(
    description: Description,
    excitation: Data,
    timeline: Data,
    ratios: Sequence[float],
    monitor: Monitor,
) -> Transient:
    with monitor:
        basis, facts = modal_basis(description, excitation)
    description.warn(*mixed_damping(facts, ratios))
    modes = [
        {
            "frequency": own["square"] ** 0.5,
            "damping": ratios[0] + own["sloshing"] * (ratios[1] - ratios[0]),
            "statics": [work / own["square"] for work in own["works"]],
        }
        for own in facts["modes"]
    ]
    main = [own["square"] ** 0.5 for own in facts["modes"] if own["share"] > _MAIN]
    end, first = timeline["outputs"][-1], 2 + len(timeline["signals"])
    fastest = min(max(main, default=0), max(excitation["highest"], min(main, default=0)))
    motion = ModalMotion(
        basis, modes, timeline, max(checks.TURN / _STEPS / max(fastest, 1 / end), end / _MOST_STEPS)
    )
    unsure = np.array([own["square"] / 2 * (not own["has_converged"]) for own in facts["modes"]])
    outputs, kept, done, energies = np.array(timeline["outputs"]), [motion.rows], 0, np.zeros(2)

    def so_far() -> Transient:
        motion.rows = np.concatenate(kept)
        motion.rows[:, 0] = outputs[: len(motion.rows)]
        return Transient(motion)

    with monitor.watching(so_far):
        for rows, counts in motion.integrated(np.inf):
            kept.append(rows.repeat(np.diff(counts, prepend=done).astype(int), axis=0))
            done, moving = counts[-1], rows * (np.arange(rows.shape[1]) < first + len(modes))
            of_unsure = rows[:, first : first + len(modes)] ** 2 @ unsure
            energies = np.maximum(
                energies, [of_unsure.max(), (basis.energy(moving[:, 2:]) + rows[:, 1]).max()]
            )
            monitor.show(f"t = {rows[-1, 0]:.4g}", rows[-1, 0] / end)
    if energies[0] > _UNSURE * energies[1]:
        message = (
            f"{len(modes)} modes are too few for loads that change this fast: those that have not "
            f"converged have {energies[0] / energies[1]:.1%} of the energy. Give more with modes=."
        )
        description.warn(Diagnostic("too-few-modes", message))
    return so_far()


class _Steps:
    """A nonlinear history as it is traced."""

    def __init__(
        self,
        description: Description,
        stepper: _core.Stepper,
        watched: list[Watched],
        monitor: Monitor,
    ) -> None:
        self.description, self.stepper, self.watched = description, stepper, watched
        self.meridians, self.monitor, self.steps = stepper.meridians, monitor, 0
        self.states: list[Snapshot] = []
        self.peaks: dict[str, Snapshot] = {}
        self.greatest: dict[str, float] = {}

    def note(self, outputs: Sequence[float]) -> None:
        """Keep what is wanted of the present state."""
        time, count, kinetic = self.stepper.position
        times = outputs[len(self.states) : count]
        solution, readings = self.stepper.current(bool(times))
        for own in times or [time]:
            (state,) = snapshots(
                [f"t = {own:g}"], self.description, solution, self.meridians, readings[None]
            )
            state.time, state.kinetic_energy = own, kinetic
            self.states += [state] * bool(times)
        self.monitor.note(solution)
        for name, size in sizes(state).items():
            if size > self.greatest.get(name, -1):
                self.greatest[name], self.peaks[name] = size, state
        self.watched = [own.after(state) for own in self.watched]
        self.monitor.show(f"t = {time:.4g}, step {self.steps}", time / outputs[-1])

    def so_far(self) -> Transient:
        return Transient(self.states, dict(self.peaks), self.watched, self.steps)

    def fail(self, outcome: str) -> NoReturn:
        time, at = self.stepper.position[0], self.stepper.overrun
        start, kept = (
            f"the history stops at t = {time:.5g}",
            "The states so far are in this error's .partial.",
        )
        error = ConvergenceError(
            f"{start}: no step converges, however short. {kept}", 0, self.so_far()
        )
        if outcome == "overrun" and at:
            cause = (
                f"a strain passes the end of its material's curve, in the element of {at['place']}"
            )
            advice = "Either the structure fails there, or the curve needs a further point."
            error = CurveError(f"{start}: {cause}. {advice} {kept}", 0, self.so_far())
            error.part, error.xyz = at["part"], tuple(at["xyz"])
            error.rib = None if at["rib"] is None else self.description.ribs[at["rib"]].name
        error.time = time
        raise error

    def run(self, outputs: Sequence[float]) -> Transient:
        with self.monitor.watching(self.so_far):
            self.note(outputs)
            while (outcome := self.stepper.step()) == "moving":
                self.steps += 1
                self.note(outputs)
            if outcome != "reached":
                self.fail(outcome)
        return self.so_far()


def transient(
    model: Model,
    times: ArrayLike,
    ground: Signals = None,
    loads: Signals = None,
    damping: float = 0.02,
    *,
    preload: str | None = None,
    large_displacement: bool = False,
    watch: Sequence[tuple[Place | Rib | Tendon, str]] = (),
    modes: int | None = None,
    sloshing_damping: float = 0.005,
    g: float | None = None,
    progress: bool = True,
) -> Transient:
    """The motion from rest at t = 0, with a result for each of `times`. Steps are automatic.

    `ground` maps "x", "y", "z" or a vector to ``(times, accelerations)``, in the model's units.
    `loads` maps cases to ``(times, factors)``. Both are straight between their points and zero
    beyond them, and two points at one time make a jump. `preload` names a case that acts
    throughout, such as the weight. `damping` is the ratio of every mode but those of sloshing.

    A linear structure is integrated exactly in its modes: as many as matter, up to 80 for each
    direction and case unless `modes` gives more. One with contact, with a nonlinear material or
    with `large_displacement` is stepped through. It keeps the extremes over all steps of each
    ``(place, quantity)`` in `watch`. An error or Ctrl-C carries the states so far as `.partial`.
    """
    description, outputs = describe_moving(model), _times("times", times, 1, may_repeat=False)
    shaken = _signals("ground", ground, '{"x": (times, accelerations)}')
    loaded = _signals("loads", loads, '{"wind": (times, factors)}')
    if not (shaken or loaded):
        raise ModelError('nothing sets the structure moving. Give ground={"x": (t, a)}, or loads=.')
    ways = [checks.direction("each direction of ground", way) for way in shaken]
    check_mirrors(description, ways)
    ratios = check_damping("damping", damping), check_damping("sloshing_damping", sloshing_damping)
    wanted = 'a list such as [(wall.line(u=0), "N22")]'
    pairs = [
        checks.items("watch", own, 2, wanted) for own in checks.items("watch", watch, None, wanted)
    ]
    if not all(isinstance(place, Place | Rib | Tendon) for place, _ in pairs):
        raise checks.wrong("watch", watch, wanted)
    # A record has little above a quarter of its rate of sampling. A load may have anything.
    rates = [np.pi / 2 / max(np.median(np.diff(own["times"])), 1e-30) for own in shaken.values()]
    excitation = {
        "directions": ways,
        "cases": _check_loads(description, loaded, outputs[-1]),
        "preload": None if preload is None else description.index("preload", preload),
        "gravity": gravity(description, g),
        "highest": 1e100 if loaded else max(checks.TURN / RIGID, *rates),
        "fewest": 0 if modes is None else checks.integer("modes", modes, 1, 1000),
        "most": _MODES if modes is None else max(modes, _MODES),
    }
    timeline = {"signals": [*shaken.values(), *loaded.values()], "outputs": outputs.tolist()}
    large, monitor = (
        checks.flag("large_displacement", large_displacement),
        Monitor("motion", progress),
    )
    yields = any(isinstance(own, NonlinearElastic | Plastic) for _, own in description.materials())
    if large or yields or any(own.label == "contact" for own in description.supports):
        with monitor:
            stepper = _core.Stepper(
                description.data(), excitation, timeline, (ratios, large), memory.available()
            )
        watched = [Watched(place, name, ()) for place, name in pairs]
        history = _Steps(description, stepper, watched, monitor).run(outputs.tolist())
    else:
        timeline["signals"] = [*shaken.values(), *map(_followed_closely, loaded.values())]
        history = _by_modes(description, excitation, timeline, ratios, monitor)
    description.warn(*spills(description, lambda k: history.wave_height(k).max()))
    return history
