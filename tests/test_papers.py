"""The papers' thin-shell examples, against independent solutions of Sanders' theory.

docs/verification.md states each problem and how its values were found.
"""

import calotte as cl
import numpy as np
import pytest
from problems import PI, shell, solve
from pytest import approx

MPA = 1e6
thick = pytest.mark.filterwarnings("ignore:.*thick for thin-shell theory")


def faces(sample, name):
    """Inner and outer stress in MPa."""
    return [getattr(sample.stress(face), name) / MPA for face in ("bottom", "top")]


def tube(a, b, length, thickness, u, divisions=None):
    """An elliptic tube along z, with its crown on the y axis at u = pi / 2."""
    return shell(cl.EllipticCylinder(a, b, length, u=u), thickness, divisions)


def ring(a, b, thickness, load, width=0.01, plane_strain=True, spring=None):
    model, part = tube(a, b, width, thickness, (-PI / 2, PI / 2), (None, 1 if plane_strain else 4))
    for edge in ("u0", "u1"):
        model.symmetry(part.edge(edge), "x")
    for edge in ("v0", "v1")[: 1 + plane_strain]:
        model.symmetry(part.edge(edge), "z")
    if spring:
        model.spring(part.edge("u0"), (0, spring, 0))
    else:
        model.fix(part.edge("u0"), "y")
    model.case("pinch").line_load(part.edge("u1"), (0, -load / 2, 0))
    result = solve(model)
    return [result.at(part.point(u, 0)) for u in (PI / 2, 0, -PI / 2)]


def test_klochkov_2016_pinched_ring():
    top, side, _ = ring(0.4, 0.4, 0.004, 40)
    assert [top.M11, side.M11, top.uy] == approx([-5.09296, 2.90704, -0.324946e-3], rel=1e-3)
    assert faces(top, "s11") == approx([1.90986, -1.90986], rel=5e-3)
    assert faces(side, "s11") == approx([-1.09514, 1.08514], rel=5e-3)


@pytest.mark.parametrize(
    ("element", "slides", "moment", "force", "axial", "hoop", "w"),
    [
        (
            cl.Kirchhoff(),
            False,
            -28090.1,
            1.19353e6,
            [481.03, -361.68],
            [144.31, -108.50],
            1.18892e-3,
        ),
        (cl.Kirchhoff(), True, -30256.9, 0, [453.85, -453.85], [136.16, -136.16], 1.28062e-3),
        (
            cl.Timoshenko(),
            False,
            -27561.5,
            1.19788e6,
            [473.32, -353.53],
            [142.00, -106.06],
            1.18774e-3,
        ),
        (cl.Timoshenko(), True, -29695.8, 0, [445.44, -445.44], [133.63, -133.63], 1.27971e-3),
    ],
)
def test_klochkov_2016_clamped_cylinder(element, slides, moment, force, axial, hoop, w):
    model, part = shell(cl.Cylinder(1, 1), 0.02, element=element)
    model.clamp(part.edge("v0"))
    model.fix(part.edge("v1"), "xy" if slides else "xyz", rotation=True)
    model.case("p").pressure(part, 5e6)
    result = solve(model)
    for end in (result.at(part.point(1, v)) for v in (0, 1)):
        assert [end.M22, *faces(end, "s22"), *faces(end, "s11")] == approx(
            [moment, *axial, *hoop], rel=1e-3
        )
        assert approx(force, abs=1e3) == end.N22
    assert result.at(part.point(1, 0.5)).w == approx(w, rel=1e-4)


def bellows(wave, thickness, pressure):
    surface = cl.Revolution(
        lambda x: (1.3 + 0.4 * np.cos(x / wave), x), (0, 3 * PI * wave), u=(0, 0.2)
    )
    model, part = shell(surface, thickness, (1, None))
    model.symmetry(part.edge("v0"), "z")
    model.symmetry(part.edge("u0"), "y")
    model.symmetry(part.edge("u1"), (-np.sin(0.2), np.cos(0.2), 0))
    model.case("p").pressure(part, pressure)
    result = solve(model)
    return [result.at(part.point(0.1, k * PI * wave)) for k in range(4)]


@thick
@pytest.mark.parametrize(
    ("wave", "hoop", "stretch"),
    [(0.12, [-147.26, 50.119, -147.29], 15.881e-3), (0.08, [-149.91, 112.17, -150.08], 35.432e-3)],
)
def test_klochkov_bellows(wave, hoop, stretch):
    points = bellows(wave, 0.01, 2e5)
    assert [faces(point, "s11")[0] for point in points[:3]] == approx(hoop, rel=5e-3)
    assert points[3].uz == approx(stretch, rel=5e-3)
    assert approx(122352.94, rel=5e-3) == points[0].N22
    assert faces(points[3], "s22") == approx([0, 0], abs=0.005 * 150)


def test_thin_bellows():
    points = bellows(0.12, 0.001, 2e3)
    assert [*faces(points[0], "s11"), points[3].uz] == approx(
        [-40.680, -51.707, 2.0199e-3], rel=5e-3
    )


@thick
def test_klochkov_2024_elliptic_ring():
    top, side, bottom = ring(0.3, 0.075, 0.002, 20)
    assert [top.M11, bottom.M11, side.M11, top.uy] == approx(
        [-1.58518, -1.58518, 1.41482, -0.355536e-3], rel=1e-3
    )
    assert faces(top, "s11") == approx([2.37777, -2.37777], rel=5e-3)
    strip, _, _ = ring(0.3, 0.075, 0.002, 20, width=0.005, plane_strain=False)
    assert [*faces(strip, "s11"), strip.uy] == approx([2.378, -2.373, -0.3903e-3], rel=5e-3)


@thick
def test_ring_on_springs_keeps_its_moments():
    fixed, sprung = ring(0.3, 0.075, 0.002, 20), ring(0.3, 0.075, 0.002, 20, spring=10 / 0.3)
    assert sprung[2].uy == approx(-0.3, rel=1e-6)
    assert [point.M11 for point in sprung] == approx([point.M11 for point in fixed], rel=1e-4)


def test_klochkov_2024_elliptic_arch():
    model, part = tube(0.5, 0.1, 0.01, 0.001, (0, PI), (None, 1))
    for edge in ("v0", "v1"):
        model.symmetry(part.edge(edge), "z")
    model.fix(part.edge("u0"), "xy")
    model.fix(part.edge("u1"), "xy")
    model.case("crown").line_load(part.line(u=PI / 2), (0, -20, 0))
    result = solve(model)
    crown, foot = result.at(part.point(PI / 2, 0.005)), result.at(part.point(0, 0.005))
    found = [crown.M11, crown.N11, crown.uy, *faces(crown, "s11"), *faces(crown, "s22"), foot.N11]
    assert found == approx(
        [-1.62433, -33.7567, -1.88404e-3, 9.71223, -9.77974, 2.9137, -2.9339, -10], rel=1e-3
    )
    assert result.reaction(part.edge("u0")) / 0.01 == approx([-33.7567, 10, 0], rel=1e-3)
    assert approx(0, abs=1e-3 * 1.62433) == foot.M11


def quarter_tube(a, b, half_length, thickness, load):
    model, part = tube(a, b, half_length, thickness, (-PI / 2, PI / 2))
    for edge, normal in (("u0", "x"), ("u1", "x"), ("v0", "z")):
        model.symmetry(part.edge(edge), normal)
    model.case("line").line_load(part.edge("u1"), (0, -load / 2, 0))
    return model, part


@thick
def test_klochkov_2024_elliptic_cylinder():
    model, part = quarter_tube(1, 0.3, 1, 0.015, 2000)
    model.fix(part.point(-PI / 2, 1), "y")
    result = solve(model)
    a, c, d = (result.at(part.point(*at)) for at in ((PI / 2, 1), (PI / 2, 0), (-PI / 2, 0)))
    assert faces(a, "s11") == approx([12.747, -15.845], rel=2e-2)
    found = [*faces(c, "s11"), *faces(c, "s22"), *faces(d, "s11"), faces(d, "s22")[0], a.uy, c.uy]
    assert found == approx(
        [14.290, -14.350, 4.3606, -4.1797, 10.191, -9.461, 4.122, -3.7351e-3, -3.6909e-3], rel=1e-2
    )
    assert faces(d, "s22")[1] == approx(-0.554, abs=0.03)


@thick
def test_elliptic_cylinder_on_diaphragms():
    model, part = quarter_tube(1, 0.3, 1, 0.015, 2000)
    model.fix(part.edge("v1"), "xy")
    c = solve(model).at(part.point(PI / 2, 0))
    assert [*faces(c, "s11"), *faces(c, "s22"), c.uy] == approx(
        [4.9528, -5.7208, 0.85575, -3.0204, -0.136577e-3], rel=1e-2
    )


def test_klochkov_2020_circular_cylinder():
    model, part = quarter_tube(0.4, 0.4, 0.2, 0.004, 50)
    model.fix(part.point(-PI / 2, 0.2), "y")
    model.fix(part.edge("v1"), "", rotation=True)
    result = solve(model)
    end, middle = result.at(part.point(PI / 2, 0.2)), result.at(part.point(-PI / 2, 0))
    assert [*faces(end, "s11"), *faces(end, "s22"), end.uy] == approx(
        [2.3868, -2.3875, 0.7159, -0.7159, -0.40781e-3], rel=1e-2
    )
    assert [*faces(middle, "s11"), *faces(middle, "s22")] == approx(
        [2.119, -2.065, 0.6847, -0.5130], rel=1e-2
    )
