"""Liquids: sloshing, the impulsive mass, and the modes of a full tank."""

import calotte as cl
import numpy as np
import pytest
from frames import TUBE
from pytest import approx
from scipy.special import ive, jnp_zeros
from shaken import SPECTRUM, STIFF, TANK_STEEL, tank

WALL = cl.Section(TANK_STEEL, 0.0254)


def impulsive(radius, height):
    """Its share of the mass and of the height in a rigid tank: the series of Veletsos and Yang."""
    n = np.arange(4000)
    nu = (2 * n + 1) * np.pi / 2
    x = nu * radius / height
    terms = 2 * ive(1, x) / (ive(0, x) + ive(2, x)) / nu**3
    return 2 * height / radius * terms.sum(), terms @ (1 - (-1.0) ** n / nu) / terms.sum()


def container(surface, level, **options):
    model = cl.Model()
    part = model.add_shell(surface, WALL, **options)
    model.add_liquid(part, 1000, level)
    return model, part


@pytest.mark.parametrize(
    ("size", "expected"),
    [((7.32, 21.96), (6.79, 5.296)), ((18.3, 12.2), (6.382, 6.177))],
)
def test_the_modes_that_shaking_excites_in_harouns_tanks(size, expected):
    model, _ = tank(*size)
    for direction, frequency in zip("zx", expected, strict=True):
        modes = cl.modal(model, 2, direction=direction)
        assert modes.frequencies[0] == approx(frequency, rel=3e-3)
        assert modes.effective_mass[0, "xyz".index(direction)] > 0.3 * modes.total_mass
    steel = 7840 * 0.0254 * 2 * np.pi * size[0] * size[1]
    assert modes.total_mass == approx(steel + 1000 * np.pi * size[0] ** 2 * size[1], rel=1e-6)


@pytest.mark.parametrize(
    ("size", "count", "expected"),
    [((7.32, 21.96), 40, (2.434, 1.404, 1.076)), ((18.3, 12.2), 80, (5.184, 4.135, 3.306))],
)
def test_their_modes_with_more_waves(size, count, expected):
    modes = cl.modal(tank(*size)[0], count)
    found = [next(own.frequency for own in modes if own.waves == waves) for waves in (2, 3, 4)]
    assert found == approx(expected, rel=3e-3)


@pytest.mark.parametrize(("radius", "depth"), [(7.32, 21.96), (18.3, 12.2), (30, 3), (1, 1)])
def test_sloshing_in_a_cylinder(radius, depth):
    found, k = cl.sloshing(tank(radius, 1.2 * depth, level=depth)[0], 3), jnp_zeros(1, 3)
    ratio, mass = depth / radius, 1000 * np.pi * radius**2 * depth
    squares = k * 9.81 / radius * np.tanh(k * ratio)
    assert found.frequencies == approx(np.sqrt(squares) / (2 * np.pi), rel=1e-3)
    shares = 2 * np.tanh(k * ratio) / (k * (k * k - 1) * ratio)
    assert found.effective_mass[:, 0] == approx(mass * shares, rel=2e-3)
    assert found.heights == approx(depth * (1 - np.tanh(k * ratio / 2) / (k * ratio)), rel=2e-3)
    assert found.wave_heights[0] == approx(2 * radius / (k[0] ** 2 - 1), rel=1e-3)
    share, height = impulsive(radius, depth)
    assert found.total_mass == approx(mass)
    assert found.impulsive_mass == approx(share * mass, rel=1e-3)
    assert found.impulsive_height == approx(height * depth, rel=1e-3)


@pytest.mark.parametrize("waves", [0, 2])
def test_sloshing_with_other_waves(waves):
    found, k = cl.sloshing(tank(2, 3)[0], 2, waves=waves), jnp_zeros(waves, 2)
    assert (2 * np.pi * found.frequencies) ** 2 == approx(k * 9.81 / 2 * np.tanh(k * 1.5), rel=1e-3)
    assert not found.effective_mass.any()


def test_sloshing_in_a_cone_and_a_sphere():
    """A right-angled cone has a plane wave. The sphere's values are McIver's, of 1989."""
    cone = cl.sloshing(container(cl.Cone(0, 3, 3), 2)[0], 1)
    assert (2 * np.pi * cone.frequencies) ** 2 == approx([9.81 / 2], rel=1e-3)
    assert cone.effective_mass[0, 0] == approx(0.75 * cone.total_mass, rel=1e-3)
    sphere = cl.sloshing(container(cl.Sphere(2), 0)[0], 2)
    assert (2 * np.pi * sphere.frequencies) ** 2 * 2 / 9.81 == approx([1.5602, 5.2756], rel=1e-3)
    # All pressure on a sphere passes through its centre.
    assert [*sphere.heights, sphere.impulsive_height] == approx([2] * 3, rel=2e-3)


@pytest.mark.filterwarnings("ignore:.*edge zone")
@pytest.mark.parametrize("element", [None, cl.Timoshenko(), cl.Triangle()])
def test_a_rigid_tank_on_springs_carries_its_impulsive_mass(element):
    model, wall = cl.Model(), cl.Section(STIFF, 0.05)
    divisions = (64, 4) if isinstance(element, cl.Triangle) else None
    surfaces = cl.Cylinder(3, 5), cl.Disc(3)
    parts = [model.add_shell(own, wall, divisions, element=element) for own in surfaces]
    model.join_all()
    model.link(hub := model.add_node((0, 0, 0)), parts[0].edge("v0"))
    model.fix(hub, "y", rotation=True)
    model.spring(hub, (1e7, 0, 4e7))
    model.add_liquid(parts, 1000, 4)
    mass, steel = 1000 * np.pi * 36, 0.05 * np.pi * 39
    squares = [1e7 / (impulsive(3, 4)[0] * mass + steel), 4e7 / (mass + steel)]
    assert (2 * np.pi * cl.modal(model, 2).frequencies) ** 2 == approx(squares, rel=4e-3)


def test_a_tank_on_columns_is_the_mechanical_model_on_a_spring():
    model = cl.Model()
    ball = model.add_shell(cl.Sphere(2), cl.Section(STIFF, 0.05))
    for angle in np.arange(4) * np.pi / 2:
        foot = model.add_node((2 * np.cos(angle), 2 * np.sin(angle), -6))
        model.add_beam(foot, ball.point(angle, 0), cl.Elastic(2e11, 0.3, density=1e-3), TUBE)
        model.clamp(foot)
    model.add_liquid(ball, 1000, 0)
    model.case("push").resultant(ball, (1, 0, 0))
    spring, waves = 1 / (2 * cl.static(model)["push"].energy), cl.sloshing(model, 6)
    masses, squares = waves.effective_mass[:, 0], (2 * np.pi * waves.frequencies) ** 2
    stiffness = np.diag([spring + masses @ squares, *(masses * squares)])
    stiffness[0, 1:] = stiffness[1:, 0] = -masses * squares
    rest = np.array([waves.total_mass - masses.sum() + 2.5, *masses])
    found = np.sqrt(np.sort(np.linalg.eigvals(stiffness / rest[:, None]).real))
    with pytest.warns(cl.CalotteWarning, match="wave of"):
        modes = cl.response_spectrum(model, cl.Spectrum.eurocode8(9, "D")).modes
    main = modes["period"][modes["mass"] > 0.1 * waves.total_mass]
    assert main == approx(2 * np.pi / found[[0, -1]], rel=3e-3)


def test_the_pressure_in_a_rigid_tank_under_a_spectrum():
    model, wall = tank(5, 8, STIFF, level=6)
    quake, mass = cl.response_spectrum(model, SPECTRUM), 1000 * np.pi * 150
    share, height = impulsive(5, 6)
    assert quake.impulsive.base_shear == approx(3 * share * mass, rel=5e-3)
    assert quake.impulsive.overturning_moment == approx(3 * share * mass * height * 6, rel=1e-2)
    k = jnp_zeros(1, 10)
    periods = 2 * np.pi / np.sqrt(k * 9.81 / 5 * np.tanh(k * 1.2))
    values = cl.Spectrum.eurocode8(2.5, "B", damping=0.005)(periods)
    shears = values * mass * 2 * np.tanh(k * 1.2) / (k * (k * k - 1) * 1.2)
    assert quake.sloshing.base_shear == approx(np.linalg.norm(shears), rel=3e-3)
    assert quake.wave_height() == approx(np.linalg.norm(10 / (k * k - 1) * values / 9.81), rel=0.01)
    assert quake.reaction()[0] == approx(np.hypot(3 * share * mass, np.linalg.norm(shears)), 5e-3)
    assert quake.resultant(wall.edge("v0")).force[0] == approx(quake.base_shear, rel=5e-3)
    upwards = cl.response_spectrum(model, SPECTRUM, "z").liquid_pressure()
    assert upwards["pressure"] == approx(3000 * (6 - upwards["z"]), abs=20)


def test_a_wall_in_courses_with_a_roof_is_the_same_wall():
    model = cl.Model()
    courses = [model.add_shell(cl.Cylinder(18.3, 6.1).moved((9, -4, z)), WALL) for z in (3, 9.1)]
    model.join_all()
    model.clamp(courses[0].edge("v0"))
    model.add_liquid(courses, 1000, 15.2)
    assert cl.modal(model, 1, direction=(1, 1, 0)).frequencies == approx([6.177], rel=3e-3)


@pytest.mark.parametrize(
    ("surface", "level", "text"),
    [
        (cl.Cylinder(2, 3), 3.5, "above"),
        (cl.Cylinder(2, 3), -1, "bottom"),
        (cl.Cylinder(2, 3, u=(0, 5)), 2, "all round"),
        (cl.EllipticCylinder(2, 3, 3), 2, "revolution"),
        (cl.Cylinder(2, 3).rotated("x", np.pi / 2), 0, "revolution"),
    ],
)
def test_a_container_that_holds_nothing_is_refused(surface, level, text):
    with pytest.raises(cl.ModelError, match=text):
        container(surface, level)


def test_a_gap_between_courses_is_refused():
    model = cl.Model()
    courses = [model.add_shell(cl.Cylinder(2, 1).moved((0, 0, z)), WALL) for z in (0, 1.2)]
    with pytest.raises(cl.ModelError, match="closed"):
        model.add_liquid(courses, 1000, 2)


@pytest.mark.filterwarnings("ignore::calotte.CalotteWarning")
def test_sloshing_hides_no_mode_of_a_stiff_tank():
    """Its wall is a million times as stiff as its waves. Shaking askew is the sum of its parts."""
    model = cl.Model()
    lines = 2 * np.pi * np.array([0, 3, 5, 8, 10, 13, 16]) / 16
    section = cl.Section(cl.Elastic(2e11, 0.3, 7850), 0.0206)
    wall = model.add_shell(cl.Cylinder(1.5, 0.845), section, (lines, 2))
    model.clamp(wall.edge("v0"))
    model.add_liquid(wall, 1000, 0.664)
    model.case("gust").pressure(wall, -2e3)
    times, pulse = [0, 0.01, 0.02], np.array([0, 1, 0])
    parts = [{"ground": {way: (times, size * pulse)}} for way, size in (("x", 16), ("z", 12))]
    parts.append({"loads": {"gust": (times, pulse)}})
    whole = cl.transient(model, [0.012], {(0.8, 0, 0.6): (times, 20 * pulse)}, **parts[2])[0]
    each = [cl.transient(model, [0.012], modes=60, **own)[0].reaction() for own in parts]
    assert whole.reaction() == approx(sum(each), rel=1e-4, abs=1)
    assert whole.imbalance < 1e-5
