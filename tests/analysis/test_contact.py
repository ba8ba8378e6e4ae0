"""Contact with the ground."""

from contextlib import suppress

import calotte as cl
import numpy as np
import pytest
from frames import STEEL, TUBE, E, G, cantilever, span
from pytest import approx

STIFF = cl.Elastic(1e14, 0.2, density=2500)


def footing(eccentricity, stiffness=5e7, material=STIFF, element=None, gap=0.0):
    """Four long and two wide, under 1 MN."""
    model = cl.Model()
    slab = model.add_shell(cl.Plate(4, 2), cl.Section(material, 0.5), element=element)
    model.contact(slab, stiffness, gap=gap)
    model.fix(slab.point(0, 0), "xy")
    model.fix(slab.point(4, 0), "y")
    model.case("down").resultant(slab, (0, 0, -1e6))
    model.case("tilt").resultant(slab, moment=(0, 1e6 * eccentricity, 0))
    model.case("q").resultant(slab, (0, 0, -1e6), (0, 1e6 * eccentricity, 0))
    model.combination("both", {"down": 1, "tilt": 1})
    return model, slab


def solved(model):
    results = cl.static(model)
    with pytest.raises(KeyError, match="by itself it lifts"):
        results["tilt"]
    return results


@pytest.mark.parametrize("element", [None, cl.Timoshenko(), cl.Triangle()])
@pytest.mark.parametrize("gap", [0, 0.01])
def test_a_footing_loaded_outside_its_core(element, gap):
    model, slab = footing(1.1, element=element, gap=gap)
    results = solved(model)
    assert list(results) == ["down", "q", "both"]
    assert results["down"].support_force(slab).fz == approx(1e6 / 8, rel=1e-4)
    for result in (results["q"], results["both"]):
        along = result.support_force(slab.line(v=1), on=slab)
        peak = 2e6 / (3 * 0.9 * 2)
        assert along.fz == approx(peak * np.maximum(along.s - 1.3, 0) / 2.7, abs=1e-3 * peak)
        assert result.support_force(slab).total == approx([0, 0, 1e6], abs=1)
        assert result.imbalance < 1e-7
    with pytest.raises(KeyError, match="Read one of its combinations"):
        results["tilt"]


def test_a_case_without_equilibrium_stays_so_in_a_file(tmp_path):
    cl.save(solved(footing(1.1)[0]), tmp_path / "footing.calotte")
    with pytest.raises(KeyError, match="Read one of its combinations"):
        cl.load(tmp_path / "footing.calotte")["tilt"]


def test_a_structure_that_tips_or_floats_is_told_so():
    model, slab = footing(2.1)
    with pytest.raises(cl.MechanismError, match="case 'q' the structure tips over"):
        cl.static(model)
    with pytest.raises(cl.ConvergenceError, match="tips over") as caught:
        cl.nonlinear(model, "tilt", preload="down", large_displacement=False)
    assert caught.value.factor == approx(2 / 2.1, rel=0.02)
    model.case("up").pressure(slab, 1)
    with pytest.raises(cl.MechanismError, match="floats"):
        cl.nonlinear(model, "up")


@pytest.mark.parametrize("large", [False, True])
def test_paths_lift_as_statics_does(large):
    model, slab = footing(1.1)
    edge = slab.point(4, 1)
    sunk = -2e6 / (3 * 0.9 * 2) / 5e7
    for case, preload in (("q", None), ("tilt", "down")):
        path = cl.nonlinear(model, case, [0.5, 1], preload=preload, large_displacement=large)
        assert path[-1].at(edge).uz == approx(sunk, rel=2e-3)
    path = cl.arc_length(model, "q", lambda state: state.factor > 1, large_displacement=large)
    assert path[-1].at(edge).uz == approx(sunk * path[-1].factor, rel=2e-3)


def test_a_strip_is_peeled_off_rigid_ground():
    """A force F lifts the length 2 F / w, and its end by 2 F^4 / (3 E I w^3)."""
    model = cl.Model()
    strip = model.add_shell(cl.Plate(6, 0.5), cl.Section(cl.Elastic(E, 0), 0.01))
    model.contact(strip)
    model.fix(strip.edge("u1"), "xy")
    model.case("q").pressure(strip, -1e3).line_load(strip.edge("u0"), (0, 0, 1e3))
    result = cl.static(model)["q"]
    assert result.at(strip.point(0, 0.25)).uz == approx(2e3 / 3 / (E * 1e-6 / 12), rel=0.01)
    assert result.at(strip.point(1, 0.25)).M11 == approx(-500, rel=1e-3)
    ground = result.support_force(strip.line(v=0.25), on=strip)
    assert ground.fz.min() >= 0
    assert ground.fz[ground.s < 1.4] == approx(0)
    assert result.support_force(strip).total[2] == approx(2500)


def test_a_beam_is_peeled_too():
    bar = cl.Profile.rectangle(0.5, 0.01)
    model, start, end, beam = span(6, bar)
    model.contact(beam)
    model.fix(end, "xy", rotation="xz")
    model.case("q").line_load(beam, (0, 0, -500)).force(start, (0, 0, 500))
    assert cl.static(model)["q"].at(start).uz == approx(1e3 / 3 / E / bar.I, rel=5e-3)


def test_a_gap_closes_under_a_cantilever():
    model, tip, _ = cantilever(4, TUBE)
    model.contact(tip, gap=0.01)
    stiffness = 1 / (64 / (3 * E * TUBE.I) + 4 / (G * TUBE.shear_area))
    model.case("q").force(tip, (0, 0, -0.03 * stiffness))
    model.combination("light", {"q": 0.2})
    model.case("heave").settlement(tip, (0, 0, 0.015))
    results = cl.static(model)
    assert results["q"].reaction(tip)[2] == approx(0.02 * stiffness, rel=1e-4)
    assert results["light"].reaction(tip)[2] == 0
    assert results["heave"].at(tip).uz == approx(0.005, rel=1e-4)
    path = cl.nonlinear(model, "q", [1, 0.2], large_displacement=False)
    assert [state.at(tip).uz for state in path] == approx([-0.01, -0.006], rel=1e-4)


def test_modes_use_the_contact_of_their_preload():
    model, tip, _ = cantilever(4, cl.Profile.rectangle(1, 0.1), cl.Elastic(E, 0.3, density=0))
    model.add_mass(tip, 100)
    model.contact(tip, 1e6)
    model.case("down").force(tip, (0, 0, -1))
    model.case("up").force(tip, (0, 0, 1))
    stiffness = 3 * E * 1e-3 / 12 / 64
    for preload, ground in ((None, 1e6), ("down", 1e6), ("up", 0)):
        square = (2 * np.pi * cl.modal(model, 1, preload=preload).frequencies[0]) ** 2
        assert square == approx((stiffness + ground) / 100, rel=1e-3)


def test_buckling_uses_the_contact_of_its_preload():
    model, tip, beam = cantilever(4, cl.Profile.rectangle(1, 0.02))
    model.contact(tip)
    model.case("down").line_load(beam, (0, 0, -1))
    model.case("up").line_load(beam, (0, 0, 1))
    model.case("q").force(tip, (-1, 0, 0))
    for preload, square in (("down", 4.4934**2), ("up", np.pi**2 / 4)):
        factor = cl.buckling(model, "q", 1, preload=preload).factors[0]
        assert factor == approx(square * E * 8e-6 / 12 / 16, rel=1e-3)


def test_creep_closes_a_gap():
    law = cl.Arutyunyan(3e10, 0.2, C0=6e-11, A=0, gamma=0.03)
    bar = cl.Profile.rectangle(0.2, 0.2)
    model, tip, _ = cantilever(4, bar, law)
    model.case("q").force(tip, (0, 0, -1e3))
    elastic = 64e3 / (3 * 3e10 * bar.I)
    model.contact(tip, gap=1.5 * elastic)
    first, last = cl.creep(model, {"q": 28}, [28, 2000])
    assert first.reaction(tip)[2] == 0
    assert last.at(tip).uz == approx(-1.5 * elastic, rel=1e-4)
    assert last.reaction(tip)[2] == approx(1e3 * (1 - 1.5 / 2.8), rel=5e-3)


def test_an_unanchored_tank_lifts_and_balances():
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(4, 8), cl.Section(STEEL, 0.008))
    floor = model.add_shell(cl.Disc(4), cl.Section(STEEL, 0.008))
    model.join(wall.edge("v0"), floor.edge("v0"))
    model.add_rib(wall.edge("v1"), STEEL, 0.01, 0.15)
    model.contact(floor)
    model.spring(floor, (1e7, 1e7, 0))
    case = model.case("q").gravity(9.81).hydrostatic(wall, 1e4, 7)
    case.hydrostatic(floor, 1e4, 7, wet="top").resultant(wall.edge("v1"), moment=(0, 1.2e6, 0))
    result = cl.static(model)["q"]
    assert result.imbalance < 1e-7
    assert result.at(wall.point(np.pi, 0)).uz > 5e-4 > 1e3 * abs(result.at(floor.point(0, 2)).uz)
    assert result.support_force(floor).fz.min() >= 0
    assert "of the area has lifted" in result.plot.lifted().get_title()


def test_the_pressure_under_a_stiff_beam_is_a_triangle():
    model, start, end, beam = span(4, cl.Profile.rectangle(1, 2))
    model.contact(beam, 1e6)
    model.fix(start, "xy", rotation="xz")
    model.case("q").force(beam.point(3.1), (0, 0, -1e4)).force(end, (7, 0, 0))
    result = cl.static(model)["q"]
    along, peak = result.support_force(beam), 2e4 / 2.7
    assert along.fz == approx(peak * np.maximum(along.s - 1.3, 0) / 2.7, abs=2e-3 * peak)
    assert along.total == approx([0, 0, 1e4], abs=0.01)
    assert result.support_force(start).total == approx([-7, 0, 0], abs=1e-6)


def test_ground_that_rises_through_its_gap_lifts_an_unloaded_beam():
    model, tip, _ = cantilever(4, TUBE)
    model.contact(tip, gap=0.002)
    model.case("heave").settlement(tip, (0, 0, 0.01))
    assert cl.nonlinear(model, "heave")[-1].at(tip).uz == approx(0.008, rel=1e-4)


def test_a_weightless_case_has_a_small_error_or_none():
    """Whether a tank that is only cooled finds a stand on its soil is left to round-off."""
    concrete, model = cl.Elastic(33e9, 0.2, 2500, 1e-5), cl.Model()
    wall = model.add_shell(cl.Cylinder(10, 8), cl.Section(concrete, 0.25))
    slab = model.add_shell(cl.Disc(10), cl.Section(concrete, 0.4))
    model.join_all()
    model.contact(slab, stiffness=50e6)
    model.spring(slab, (1e6, 1e6, 0))
    model.case("dead").gravity(9.81)
    model.case("cold").temperature(wall, gradient=-60)
    model.combination("winter", {"dead": 1, "cold": 1})
    results = cl.static(model)
    assert results["winter"].error < 0.005
    with suppress(cl.CalotteError):
        assert results["cold"].error < 0.005
