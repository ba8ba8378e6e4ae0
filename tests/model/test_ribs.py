"""Line ribs, against beam theory and against other models of the same panel."""

import warnings

import calotte as cl
import numpy as np
import pytest
from problems import PI, shell, solve
from pytest import approx

STEEL = cl.Elastic(2e11, 0.3, density=7850, alpha=1e-5)
E, G = 2e11, 2e11 / 2.6
# A shell so limp that a rib on it acts alone.
LIMP = {"E": 2e4, "density": 0, "alpha": 1e-5}


@pytest.mark.parametrize("element", [cl.Kirchhoff(), cl.Kirchhoff(3), cl.Timoshenko()])
def test_a_lone_rib_is_a_beam(element):
    model, part = shell(cl.Plate(3, 0.2), 0.01, (6, 2), element=element, **LIMP)
    rib = model.add_rib(part.line(v=0.1), STEEL, width=0.1, height=0.2)
    # A break across the rib must not make a hinge of it.
    model.set_section(part.region(u=(1, 3)), cl.Section(cl.Elastic(3e4, 0.3, 0), 0.01))
    model.clamp(part.edge("u0"))
    tip = part.point(3, 0.1)
    model.case("tip").force(tip, (1e3, 200, -500)).moment(tip, (70, 0, 0))
    model.case("weight").gravity(10)
    results = cl.static(model)
    beam = results["tip"].at(rib)
    shear = 500 * 3 / (5 / 6 * G * 0.02) * isinstance(element, cl.Timoshenko)
    exact = [3e3 / (E * 0.02), 200 * 9 / (E * 0.2e-3 / 12), -500 * 9 / (E * 0.8e-3 / 12) - shear]
    assert beam.displacement[-1] == approx(exact, rel=1e-4)
    assert approx(1e3, rel=1e-4) == beam.N
    assert approx(500 * (3 - beam.s), abs=0.2) == beam.M
    assert beam.M_lateral == approx(-200 * (3 - beam.s), abs=0.2)
    assert approx(70, rel=1e-4) == beam.T
    assert results["tip"].at(tip).rotation[0] == approx(210 / (G * 0.2287 * 0.2e-3), rel=1e-3)
    assert results["weight"].at(rib).M[0] == approx(
        1570 * 4.5, rel=1e-2 if element.degree == 3 else 1e-4
    )


@pytest.mark.parametrize("eccentricity", [0, 0.2])
def test_quarter_ring_beam_with_symmetry_under_pinching(eccentricity):
    model, part = shell(cl.Disc(2, 1.9, u=(0, PI / 2)), 0.01, (8, 1), **LIMP)
    ring = model.add_rib(part.edge("v0"), STEEL, width=0.05, height=0.08, offset=(-eccentricity, 0))
    model.symmetry(part.edge("u0"), "y")
    model.symmetry(part.edge("u1"), "x")
    model.fix(part, "z")
    model.case("pull").force(part.point(0, 0), (500, 0, 0))
    beam, radius = solve(model).at(ring), 2 + eccentricity
    angle = beam.s / 2
    assert approx(500 * np.sin(angle), abs=3) == beam.N
    assert beam.M_lateral == approx(-500 * radius * (2 / PI - np.sin(angle)), abs=1)


def test_balcony_girder_bends_and_twists():
    model, part = shell(cl.Cylinder(2, 0.1, u=(0, PI / 2)), 0.01, (8, 1), **LIMP)
    girder = model.add_rib(part.edge("v0"), STEEL, width=0.1, height=0.15, up="z")
    model.clamp(part.edge("u0"))
    model.case("tip").force(part.point(PI / 2, 0), (0, 0, -100))
    beam = solve(model).at(girder)
    left = PI / 2 - beam.s / 2
    assert approx(200 * np.sin(left), abs=0.1) == beam.M
    assert approx(-200 * (1 - np.cos(left)), abs=0.1) == beam.T


def test_crossing_ribs_turn_bending_into_torsion():
    model, part = shell(cl.Plate(3, 1), 0.01, (6, 2), **LIMP)
    beam = model.add_rib(part.edge("v0"), STEEL, width=0.1, height=0.2)
    model.add_rib(part.line(u=1), STEEL, width=0.1, height=0.2)
    for edge in ("u0", "u1"):
        model.clamp(part.edge(edge))
    model.case("tip").force(part.point(1, 1), (0, 0, 90))
    found = solve(model).at(beam, count=30)
    assert approx(np.where(found.s < 1, 60, -30), rel=1e-3) == found.T


def test_a_rib_goes_on_across_a_joint():
    model, first = shell(cl.Plate(1, 0.2), 0.01, (2, 1), **LIMP)
    second = model.add_shell(
        cl.Plate(2, 0.2).moved((1, 0, 0)), cl.Section(cl.Elastic(2e4, 0.3), 0.01), (3, 2)
    )
    model.join_all()
    for part in (first, second):
        rib = model.add_rib(part.edge("v0"), STEEL, width=0.1, height=0.2)
    model.clamp(first.edge("u0"))
    model.case("tip").force(second.point(2, 0), (0, 200, 500))
    assert solve(model).at(rib).displacement[-1, 1:] == approx(
        [1800 * 12 / (E * 0.2e-3), 4500 * 12 / (E * 0.8e-3)], rel=1e-3
    )


def test_a_heated_rib_bends_a_t_beam():
    model, part = shell(cl.Plate(4, 0.1), 0.01, nu=0, alpha=1e-5)
    rib = model.add_rib(
        part.line(v=0.05), cl.Elastic(E, 0, alpha=1e-5), width=0.01, height=0.1, side="top"
    )
    model.clamp(part.edge("u0"))
    model.case("hot rib").temperature(rib, 50)
    inertia = 0.1e-6 / 12 + 0.01e-3 / 12 + 2e-3 * 0.0275**2
    assert solve(model).at(part.point(2, 0.05)).k11 == approx(
        5e-4 * 1e-3 * 0.0275 / inertia, rel=1e-5
    )


# A quarter of the panel as CalculiX C3D20R solids, from benchmarks/panel_reference.py: the
# deflection and the stress along the rib's free edge, both at mid-span.
SOLID_PANEL = (-4.9012e-3, 111.58e6)


@pytest.mark.parametrize("element", [cl.Kirchhoff(), cl.Timoshenko()])
@pytest.mark.parametrize("how", ["ribs", "plates"])
def test_stiffened_panel_agrees_with_a_solid_model(how, element):
    model, deck = shell(cl.Plate(3, 1.2), 0.008, (12, 12), element=element)
    for y in (0.2, 1.0, 0.6):
        if how == "ribs":
            middle = model.add_rib(deck.line(v=y), STEEL, width=0.008, height=0.12, side="bottom")
        else:
            web = cl.Surface(lambda x, z, y=y: (x, y, z), (0, 3), (-0.124, 0))
            model.add_shell(web, cl.Section(STEEL, 0.008), (12, 2), element=element)
    model.join_all()
    for part in model.parts:
        model.fix(part.edge("u0"), "yz")
        model.fix(part.edge("u1"), "yz")
    model.fix(deck.point(1.5, 0.6), "x")
    model.case("q").pressure(deck, -1e4)
    result = solve(model)
    if how == "ribs":
        beam = result.at(middle, count=3)
        stress = beam.N[1] / (0.008 * 0.12) - 6 * beam.M[1] / (0.008 * 0.12**2)
    else:
        stress = result.at((1.5, 0.6, -0.124)).stress("mid").s11
    # On a thin shell a rib has no shear deformation, which is 1.4% of this deflection.
    tolerance = 0.016 if (how, element) == ("ribs", cl.Kirchhoff()) else 0.004
    assert [result.at(deck.point(1.5, 0.6)).w, stress] == approx(SOLID_PANEL, rel=tolerance)


def test_a_rib_that_runs_along_its_up_direction_is_refused():
    model, part = shell(cl.Cylinder(1, 1), 0.01)
    model.add_rib(part.line(u=0), STEEL, 0.01, 0.1, up="z")
    model.clamp(part.edge("v0"))
    model.case("none")
    with pytest.raises(cl.ModelError, match="along its own up="):
        cl.static(model)


def test_a_rib_tilts_with_the_clamp_that_it_ends_on():
    steel, model = cl.Elastic(210e9, 0.3), cl.Model()
    wall = model.add_shell(cl.Cylinder(2, 3), cl.Section(steel, 0.02))
    model.clamp(wall.edge("v0"))
    model.add_rib(wall.line(u=1), steel, 0.02, 0.1, side="top")
    model.case("tilt").settlement(
        wall.edge("v0"), lambda x, y, z: (0, 0, -1e-3 * x), rotation=lambda x, y, z: 1e-3 * x / 2
    )
    assert cl.static(model)["tilt"].at(wall).stress("top").von_mises.max() < 1e-4 * 210e6


@pytest.mark.parametrize(("radius", "warns"), [(1.5, True), (15, False)])
def test_a_ring_warns_where_its_flange_would_curl(radius, warns):
    """Against the same ring of joined plates, under a pull that makes it oval."""
    steel, found = cl.Elastic(2e11, 0.3), []
    for is_rib in (True, False):
        model = cl.Model()
        wall = model.add_shell(cl.Cylinder(radius, 1), cl.Section(steel, 0.008))
        if is_rib:
            model.add_rib(
                wall.line(v=0.5), steel, profile=cl.Profile.angle(0.1, 0.1, 0.01), side="top"
            )
        else:
            for own in cl.Disc(radius + 0.099, radius), cl.Cylinder(radius + 0.099, 0.095):
                model.add_shell(own.moved((0, 0, 0.5)), cl.Section(steel, 0.01))
            model.join_all()
        model.fix(wall.edge("v0"), "", rotation=True)
        model.spring(wall, (1e-2,) * 3)
        model.case("oval").line_load(wall.line(v=0.5), lambda x, y, z: (x, -y, 0 * z))
        with warnings.catch_warnings(action="ignore", category=cl.CalotteWarning):
            found.append(cl.static(model)["oval"])
    share = found[0].peak("stress").value / found[1].peak("von_mises", model.parts[1:]).value
    assert ("curling-flange" in [own.code for own in found[0].warnings]) == warns == (share < 0.9)
