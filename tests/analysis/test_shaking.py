"""Participation, spectra and histories."""

import calotte as cl
import numpy as np
import pytest
from frames import FY, STEEL, TUBE, E, cantilever, span
from pytest import approx
from scipy.integrate import solve_ivp
from shaken import SPECTRUM, STIFF, frame, record, tank

LIGHT = cl.Elastic(E, 0.3, density=1e-3)
MASS = 2e4


def column(material=LIGHT, length=5):
    """A mass on an upright cantilever, with its stiffness sideways."""
    model, top, beam = cantilever(length, TUBE, material, (0, 0, 1))
    model.add_mass(top, MASS)
    model.case("push").force(top, (1e3, 0, 0))
    flexibility = length**3 / (3 * E * TUBE.I) + length * 2.6 / (E * TUBE.shear_area)
    return model, top, beam, 1 / flexibility


def bar(material):
    """The same mass, moving along a bar, with its stiffness."""
    model, start, end, _ = span(2, cl.Profile.rectangle(0.01, 0.01), material, divisions=1)
    model.clamp(start)
    model.fix(end, "yz", rotation=True)
    model.add_mass(end, MASS)
    model.case("pull").force(end, (1, 0, 0))
    return model, end, E * 1e-4 / 2


def integrated(acceleration, times):
    """From rest, by SciPy."""
    options = {"t_eval": times, "rtol": 1e-9, "atol": 1e-12, "max_step": 0.005}
    rates = lambda t, y: [y[1], acceleration(t, *y)]  # noqa: E731
    return solve_ivp(rates, (0, times[-1]), [0, 0], **options).y[0]


def test_the_effective_masses_of_a_cantilever():
    model, _, _ = cantilever(60, cl.Profile.rectangle(0.1, 0.2))
    mass, modes = 7850 * 1.2, cl.modal(model, 3, direction="z")
    assert modes.total_mass == approx(mass)
    assert modes.effective_mass[:, 2] / mass == approx([0.6131, 0.1883, 0.0647], rel=2e-3)
    assert abs(modes.effective_mass[:, :2]).max() < 1e-9 * mass
    tips = [own.at(model.nodes[1]).uz for own in modes]
    assert modes.participation[:, 2] * tips == approx([1.566, -0.868, 0.509], rel=2e-3)
    assert cl.modal(model, 2).effective_mass[:, 1:] / mass == approx(0.6131 * np.eye(2), abs=1e-3)


def test_one_mass_under_a_spectrum():
    model, top, beam, k = column()
    peak, quake = SPECTRUM(2 * np.pi * np.sqrt(MASS / k)), cl.response_spectrum(model, SPECTRUM)
    assert quake.at(top).ux == approx(MASS * peak / k, rel=1e-3)
    assert [quake.base_shear, quake.overturning_moment / 5] == approx([MASS * peak] * 2, rel=1e-3)
    stress = MASS * peak * 5 * 0.15 / TUBE.I
    assert quake.at(beam.point(0)).stress == approx(stress, rel=2e-3)
    for rule, factor in (("srss", 1), ("30%", np.hypot(1, 0.3))):
        both = cl.response_spectrum(model, SPECTRUM, "xy", directions=rule)
        assert both.reaction()[:2] == approx([MASS * peak] * 2, rel=1e-3)
        assert both.base_shear == approx(factor * MASS * peak, rel=1e-3)
    both = cl.static(model).envelope(top, "ux", plus_minus=quake)
    assert [both.min, both.max] == approx((1e3 + MASS * peak * np.array([-1, 1])) / k, rel=1e-3)


def test_the_missing_mass_of_a_stiff_structure():
    model, _, _ = cantilever(0.5, TUBE, STEEL, (0, 0, 1))
    mass = 7850 * TUBE.area * 0.5
    assert cl.response_spectrum(model, SPECTRUM).base_shear == approx(3 * mass, rel=0.01)
    with pytest.warns(cl.CalotteWarning, match="of the mass"):
        cl.response_spectrum(model, SPECTRUM, modes=1, missing_mass=False)


def test_von_mises_stress_is_combined_by_itself():
    """Shaking from two sides leaves it the same all round, though its components peak apart."""
    model, wall = tank(7.32, 21.96)
    both = cl.response_spectrum(model, SPECTRUM, "xy").at(wall.line(v=3), count=17).stress("mid")
    assert np.ptp(both.von_mises) < 2e-3 * both.von_mises[0]
    one = cl.response_spectrum(model, SPECTRUM, combination="srss")
    terms = [own.at(wall.point(1, 3)).stress("top").von_mises for own in one.terms]
    assert one.at(wall.point(1, 3)).stress("top").von_mises == approx(np.linalg.norm(terms))


def test_a_frame_against_opensees():
    """The values are those of benchmarks/frame_reference.py."""
    model, top, post = frame()
    assert cl.modal(model, 4).frequencies == approx([1.4456, 1.6078, 1.8436, 3.8661], rel=1e-3)
    quake = cl.response_spectrum(model, SPECTRUM)
    found = [quake.at(top).ux, quake.at(top).uy, quake.reaction()[0], quake.at(post.point(0)).M]
    assert found == approx([0.082418, 0.021735, 2.0003e5, 1.4133e5], rel=2e-3)
    for large in (False, True):
        times, values = record()
        scale, watch = (1e-3, [(top, "ux"), (top, "uy"), (post, "M")]) if large else (1, [])
        shaking = {"x": (times, scale * values)}
        history = cl.transient(model, [3, 6], shaking, large_displacement=large, watch=watch)
        ranges = [history.envelope(*own) for own in ((top, "ux"), (top, "uy"), (post, "M"))]
        ux, uy, moment = (abs(np.array([own.min, own.max])).max() / scale for own in ranges)
        assert [ux, uy, moment] == approx([0.10923, 0.026544, 1.9737e5], rel=5e-3)
        assert history[-1].at(top).ux / scale == approx(-0.071716, abs=0.01 * ux)


@pytest.mark.parametrize("large", [False, True])
def test_one_mass_on_shaking_ground(large):
    (model, top, _, k), (times, values) = column(), record(3)
    values, omega = 0.05 * values, np.sqrt(k / MASS)
    exact = integrated(
        lambda t, u, v: -np.interp(t, times, values) - 0.1 * omega * v - omega**2 * u, times[1:]
    )
    shaking, size = {"x": (times, values)}, abs(exact).max()
    history = cl.transient(model, times[10::10], shaking, damping=0.05, large_displacement=large)
    assert history.values(top, "ux") == approx(exact[9::10], abs=(5e-3 if large else 1e-3) * size)
    assert abs(history.peaks["displacement"].at(top).ux) == approx(size, rel=3e-3)
    assert history[7].imbalance < 1e-5


@pytest.mark.parametrize("large", [False, True])
def test_energy_is_conserved_without_damping(large):
    """A sudden load doubles the deflection, and its work is all kept."""
    model, top, _, k = column()
    loads, times = {"push": ([0, 4], [1, 1])}, np.linspace(0.1, 4, 14)
    history = cl.transient(model, times, loads=loads, damping=0, large_displacement=large)
    moved = history.values(top, "ux")
    assert moved * k / 1e3 == approx(1 - np.cos(np.sqrt(k / MASS) * times), abs=0.015)
    energies = [own.energy + own.kinetic_energy for own in history]
    assert energies == approx(1e3 * moved, abs=2e-3 * 1e6 / k)
    assert history.peaks["base_shear"].base_shear == approx(2e3, rel=3e-3)


def test_a_sudden_load_on_a_bar_that_yields():
    """The work of the load is the area under the curve, so its ductility is 1 / (2 - 2 F / Fy)."""
    model, end, k = bar(cl.Plastic(cl.Curve([FY / E, 1.0], [FY, FY]), 0.3, density=1e-3))
    strength, times = FY * 1e-4, np.linspace(0.5, 1.5, 60)
    loads = {"pull": ([0, 2], [0.875 * strength] * 2)}
    history = cl.transient(model, times, loads=loads, damping=0)
    assert history.peaks["displacement"].at(end).ux == approx(4 * strength / k, rel=3e-3)
    assert np.ptp(history.values(end, "ux")) == approx(0.25 * strength / k, rel=0.02)


def test_a_column_that_yields_under_a_sudden_load():
    """It stops where the work of the load equals the area under its static path."""
    metal = cl.Plastic(cl.Curve([FY / E, 1.0], [FY, FY + 0.05 * E]), 0.3, density=1e-3)
    model, top, _, _ = column(metal)
    factors = np.linspace(0, 60, 61)
    path = cl.nonlinear(model, "push", factors[1:], large_displacement=False)
    moved = np.array([0, *(own.at(top).ux for own in path)])
    areas = np.cumsum(np.diff(moved) * (factors[1:] + factors[:-1]) / 2)
    history = cl.transient(model, [1.5], loads={"push": ([0, 2], [33, 33])}, damping=0)
    expected = np.interp(33, areas / moved[1:], moved[1:])
    assert history.peaks["displacement"].at(top).ux == approx(expected, rel=5e-3)


def test_a_mass_bounces_on_the_ground():
    model, end, k = bar(LIGHT)
    model.contact(end, 8 * k, direction=(-1, 0, 0), gap=1e-3)
    force, times = 1e-3 * k, np.linspace(0.05, 0.5, 10)
    exact = integrated(lambda t, u, v: (force - k * u - 8 * k * max(u - 1e-3, 0)) / MASS, times)
    history = cl.transient(model, times, loads={"pull": ([0, 1], [force] * 2)}, damping=0)
    assert history.values(end, "ux") == approx(exact, abs=0.01 * exact.max())


def test_a_full_tank_in_steps_is_as_by_modes():
    model, wall = tank(1, 6, level=5, divisions=(4, None))
    times, values = record(0.06)
    shaking, wanted = {"x": (times, 1e-3 * values)}, times[1:]
    linear, stepped = (
        cl.transient(model, wanted, shaking, large_displacement=large) for large in (False, True)
    )
    for read in (
        lambda own: own.values(wall.point(0, 6), "ux"),
        lambda own: own.base_shear,
        lambda own: own.wave_height(),
    ):
        assert read(stepped) == approx(read(linear), abs=0.01 * abs(read(linear)).max())
    # A pressure is an acceleration, of which the high modes have more.
    found, exact = (
        np.array([own.liquid_pressure()["pressure"] for own in each]) for each in (stepped, linear)
    )
    assert found == approx(exact, abs=0.025 * abs(exact).max())


def test_a_preload_stays_through_the_motion():
    model, _, beam, _ = column()
    model.case("weight").gravity(9.81)
    history = cl.transient(model, [1, 2], {"x": record(2)}, preload="weight")
    assert history.values(beam.point(1), "N") == approx([-9.81 * MASS] * 2)
    assert history[0].reaction()[2] == approx(9.81 * MASS)


@pytest.mark.parametrize(
    ("options", "points"),
    [
        ({}, {0: 1.2, 0.15: 3, 0.5: 3, 1: 1.5, 4: 0.1875}),
        ({"damping": 0.1}, {0: 1.2, 0.3: 3 * (2 / 3) ** 0.5}),
        ({"type": 2}, {0: 1.35, 0.25: 3.375, 2.4: 3.375 * 0.25 * 1.2 / 2.4**2}),
        ({"vertical": True}, {0: 0.9, 0.1: 2.7, 0.3: 1.35}),
        ({"q": 3}, {0: 0.8, 0.3: 1, 1: 0.5, 3: 0.2}),
    ],
)
def test_the_spectra_of_eurocode_8(options, points):
    assert cl.Spectrum.eurocode8(1, "B", **options)([*points]) == approx([*points.values()])


def test_what_cannot_be_shaken_is_refused():
    model, _, _, _ = column()
    with pytest.raises(cl.ModelError, match="Extend the spectrum"):
        cl.response_spectrum(model, cl.Spectrum([0, 0.3], [1, 2]))
    with pytest.raises(cl.ModelError, match="a sloshing mode"):
        cl.response_spectrum(tank(18.3, 12.2)[0], cl.Spectrum([0, 4], [1, 2]))
    with pytest.raises(cl.ModelError, match="nothing sets the structure moving"):
        cl.transient(model, [1])
    with pytest.raises(cl.ModelError, match="Add a point at t = 2"):
        cl.transient(model, [2], loads={"push": ([0, 1], [0, 1])})
    with pytest.raises(cl.ModelError, match="no liquid"):
        cl.sloshing(model)


def test_a_history_that_fails_keeps_its_states():
    model, _, _ = bar(cl.Plastic(cl.Curve([FY / E, 0.02], [FY, FY]), 0.3, density=1e-3))
    with pytest.raises(cl.ConvergenceError, match="history stops") as caught:
        cl.transient(model, np.arange(1, 50) / 20, loads={"pull": ([0, 5], [FY * 1.2e-4] * 2)})
    assert 0 < caught.value.partial.times[-1] <= caught.value.time < 1


def test_stiff_modes_move_in_step_with_the_ground():
    """Two masses at 22 and 31 Hz, where the spectrum is the ground's own acceleration."""
    model, rod = cl.Model(), cl.Profile.rectangle(0.1, 0.1)
    for y, frequency in enumerate((22, 31)):
        start, end = (model.add_node((x, y, 0)) for x in (0, 1))
        model.add_beam(start, end, LIGHT, rod, divisions=1)
        model.clamp(start)
        model.fix(end, "yz", rotation=True)
        model.add_mass(end, E * 0.01 / (2 * np.pi * frequency) ** 2)
    mass = E * 0.01 / (2 * np.pi) ** 2 * (22**-2 + 31**-2)
    quake = cl.response_spectrum(model, cl.Spectrum([0, 0.05, 0.5, 4], [1, 1, 3, 0.3]), "x")
    # Squares alone would give 0.75.
    assert quake.base_shear == approx(mass, rel=0.05)


def test_a_rigid_floor_in_the_air_is_warned_of():
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(2, 4), cl.Section(STEEL, 0.02))
    model.clamp(wall.edge("v1"))
    model.add_liquid(wall, 1000, 3)
    with pytest.warns(cl.CalotteWarning, match="leave the bottom open"):
        cl.modal(model, 1, direction="x")


def test_a_structure_in_tune_with_its_sloshing_is_warned_of():
    model = cl.Model()
    parts = [
        model.add_shell(own, cl.Section(STIFF, 0.05)) for own in (cl.Cylinder(3, 5), cl.Disc(3))
    ]
    model.join_all()
    model.link(hub := model.add_node((0, 0, 0)), parts[0].edge("v0"))
    model.fix(hub, "yz", rotation=True)
    model.spring(hub, (6 * 1e5, 0, 0))
    model.add_liquid(parts, 1000, 4)
    with pytest.warns(cl.CalotteWarning, match="in tune"):
        cl.response_spectrum(model, cl.Spectrum.eurocode8(0.2), "x")


@pytest.mark.filterwarnings("ignore::calotte.CalotteWarning")
def test_supports_balance_a_history_that_spends_all_the_modes():
    model = cl.Model()
    plate = model.add_shell(
        cl.Plate(0.6, 0.8).rotated("y", 0.3),
        cl.Section(STEEL, 0.03),
        (2, 2),
        element=cl.Kirchhoff(3),
    )
    model.clamp(plate.edge("v0"))
    model.add_tendon(plate.edge("u1"), STEEL, 1e-4, offset=0.007)
    model.add_mass(plate.point(0, 0.4), 50)
    model.case("gust").pressure(plate, 2e3)
    times, pulse = [0, 0.01, 0.02], np.array([0, 1, 0])
    history = cl.transient(
        model, [0.012, 0.026], {"z": (times, 20 * pulse)}, {"gust": (times, pulse)}
    )
    assert max(own.imbalance for own in history) < 1e-5


@pytest.mark.parametrize("turn", [0, 0.4])
def test_the_weight_on_three_legs_overturns_nothing(turn):
    model = cl.Model()
    top = model.add_node((0, 0, 4))
    for angle in turn + np.arange(3) * 2 * np.pi / 3:
        model.clamp(foot := model.add_node((2 * np.cos(angle), 2 * np.sin(angle), 0)))
        model.add_beam(foot, top, STEEL, TUBE)
    model.add_mass(top, MASS)
    model.case("dead").gravity(9.81)
    history = cl.transient(model, [0.1], {"z": record(0.1)}, preload="dead")
    assert history.overturning_moment[0] < 1e-6 * MASS * 9.81


@pytest.mark.parametrize("left", ["trimmed", "half"])
def test_shaking_a_symmetric_slab_upwards_overturns_nothing(left):
    model = cl.Model()
    slab = model.add_shell(cl.Plate(4, 3), cl.Section(STEEL, 0.1))
    if left == "trimmed":
        model.add_opening(slab.region(u=(3, 4)))
    else:
        model.symmetry(slab.edge("u0"), "x")
    model.spring(slab, (1e8,) * 3)
    quake = cl.response_spectrum(model, SPECTRUM, "z")
    assert quake.overturning_moment < 5e-3 * quake.reaction()[2]


@pytest.mark.filterwarnings("ignore::calotte.CalotteWarning")
def test_the_ringing_after_a_short_pulse_is_followed_however_few_the_times():
    model = cl.Model()
    plate = model.add_shell(cl.Plate(4, 3), cl.Section(STEEL, 0.02), (4, 4))
    model.clamp([plate.edge(own) for own in ("u0", "u1", "v0", "v1")])
    model.case("blast").pressure(plate, 1e5)
    loads, point = {"blast": ([0, 0.001, 0.002], [0, 1, 0])}, plate.point(2, 0)
    dense = cl.transient(model, np.linspace(1e-5, 0.05, 5000), loads=loads).values(point, "Q2")
    found = cl.transient(model, [3], loads=loads).envelope(point, "Q2")
    assert max(found.max, -found.min) == approx(abs(dense).max(), rel=0.01)
