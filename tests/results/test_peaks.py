"""Peaks, Tresca's stress and the stresses of vessel codes."""

import warnings

import calotte as cl
import numpy as np
import pytest
from frames import STEEL, TUBE, E, cantilever
from pytest import approx

DECAY = (3 * 0.91) ** 0.25 / 0.1


def pipe():
    """Clamped at one end, under 1 MPa and twice that."""
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(1, 2), cl.Section(STEEL, 0.01), name="pipe")
    model.clamp(wall.edge("v0"))
    model.case("p").pressure(wall, 1e6)
    model.combination("twice", {"p": 2})
    return cl.static(model), wall


def test_peaks_have_their_places():
    results, wall = pipe()
    found = results["p"].peak("s22")
    assert abs(found.value) == approx(1e8 * (3 / 0.91) ** 0.5, rel=2e-3)
    assert (found.part, found.xyz[2], found.singular) == ("pipe", approx(0, abs=1e-9), None)
    assert results["p"].peak("s22", kind="max").face == "bottom"
    hoop = results["p"].peak("N11", [wall.region(v=(0, 1))])
    assert [hoop.value, hoop.xyz[2]] == approx(
        [1e6 * (1 + np.exp(-np.pi)), np.pi / DECAY], rel=5e-3
    )
    assert hoop.face is None


def test_a_peak_under_a_point_load_is_singular(tmp_path):
    model = cl.Model()
    slab = model.add_shell(cl.Disc(1), cl.Section(STEEL, 0.01))
    model.fix(slab.edge("v0"))
    model.case("point").force(slab.point(0, 1), (0, 0, -1e3))
    model.case("even").pressure(slab, -1e3)
    results = cl.static(model)
    with pytest.warns(cl.CalotteWarning, match="a point load"):
        found = results["point"].peak("von_mises")
    cl.save(found, tmp_path / "peak.calotte")
    assert cl.load(tmp_path / "peak.calotte") == found
    assert results["point"].peak("von_mises", regular=True).value < found.value
    assert results["point"].peak("w").singular is None
    assert abs(results["even"].peak("M11").value) == approx(3300 / 16, rel=1e-3)


def test_the_peak_in_a_beam():
    model, tip, _ = cantilever(2, TUBE)
    model.case("q").force(tip, (0, 0, -1e3))
    found = cl.static(model)["q"].peak("stress")
    assert (found.value, found.part) == (approx(300 / TUBE.I), "beam 1")


def test_stresses_against_limits(tmp_path):
    results, wall = pipe()
    assert results["p"].at(wall.point(0, 1.5)).stress("mid").tresca == approx(1e8, rel=1e-4)
    check = results.vessel_stresses(wall.line(u=0), membrane=1.5e8, membrane_bending=2.25e8)
    cl.save([check, check.table()], tmp_path / "check.calotte")
    check, table = cl.load(tmp_path / "check.calotte")
    assert check.membrane[-1] == approx(2e8, rel=1e-3)
    assert [check.membrane_bending[0], check.peak[0]] == approx([2e8 * (3 / 0.91) ** 0.5] * 2, 0.01)
    assert check.utilisation.max() == approx(check.membrane_bending[0] / 2.25e8)
    assert set(table["peak_case"]) == {"twice"}
    assert len(check.plot().get_legend().get_texts()) == 3


def test_an_envelope_warns_of_unfactored_cases():
    results, wall = pipe()
    with pytest.warns(cl.CalotteWarning, match="unfactored"):
        results.envelope(wall.line(u=0), "N11")
    assert set(results.envelope(wall.line(u=0), "N11", ["twice"]).max_case) == {"twice"}


def test_the_peak_of_a_lined_wall_lies_within_it():
    soft, model = cl.Elastic(2e9, 0.0), cl.Model()
    layers = [cl.Layer(soft, 0.005), cl.Layer(cl.Elastic(200e9, 0.0), 0.01), cl.Layer(soft, 0.005)]
    strip = model.add_shell(cl.Plate(2, 1), cl.Section(soft, 1), (2, 1))
    model.set_section(strip.region(u=(1, 2)), cl.Section.layered(layers))
    model.clamp(strip.edge("u0"))
    model.case("q").line_load(strip.edge("u1"), (1e6, 0, 0))
    with warnings.catch_warnings(action="ignore", category=cl.CalotteWarning):
        results, line = cl.static(model), strip.line(v=0.5)
        found = [results["q"].peak("s11").value, results.envelope(line, "s11").max.max()]
        found.append(results.vessel_stresses(line).peak.max())
    assert found == approx([1e8 / 1.01] * 3)


@pytest.mark.parametrize("side", ["top", "bottom"])
def test_the_stress_of_a_rib_is_that_of_the_whole_section(side):
    steel, model, tee = cl.Elastic(2e11, 0.0), cl.Model(), cl.Profile.tee(0.06, 0.1, 0.01, 0.01)
    strip = model.add_shell(cl.Plate(4, 0.1), cl.Section(steel, 0.01))
    rib = model.add_rib(strip.line(v=0.05), steel, profile=tee, side=side)
    model.clamp(strip.edge("u0"))
    model.case("q").line_load(strip.edge("u1"), (0, 0, 1e3))
    areas, heights, depths = np.array([[1e-3, 9e-4, 6e-4], [0, 0.05, 0.1], [0.01, 0.09, 0.01]])
    centroid = areas @ heights / areas.sum()
    inertia = areas @ ((heights - centroid) ** 2 + depths**2 / 12)
    with warnings.catch_warnings(action="ignore", category=cl.CalotteWarning):
        along = cl.static(model)["q"].at(rib, count=5)
    assert along.stress[2] == approx(200 * (0.105 - centroid) / inertia, rel=5e-3)


def test_a_check_through_a_point_load_is_warned_of():
    model = cl.Model()
    plate = model.add_shell(cl.Plate(1, 1), cl.Section(cl.Elastic(2e11, 0.3), 0.01))
    model.clamp([plate.edge("u0"), plate.edge("u1")])
    model.case("q").force(plate.point(0.5, 0.5), (0, 0, 1e3))
    with pytest.warns(cl.CalotteWarning, match="grows as the mesh is refined"):
        assert cl.static(model).vessel_stresses(plate.line(u=0.5)).warnings


def lined_pipe():
    """Steel between two soft layers, whose hoop stress is 99.5 MPa by the rule of mixtures."""
    soft = cl.Layer(cl.Elastic(E / 200, 0.3, 1000), 0.005)
    model = cl.Model()
    section = cl.Section.layered([soft, cl.Layer(cl.Elastic(E, 0.3, 7850), 0.01), soft])
    wall = model.add_shell(cl.Cylinder(1, 0.5), section, (8, 1))
    model.fix(wall.edge("v0"), "z1")
    model.case("p").pressure(wall, 1e6)
    return model, wall, approx(1e8 / 1.005, rel=2e-3)


def test_every_reading_of_a_stress_sees_the_inner_layers():
    model, wall, hoop = lined_pipe()
    point, line = wall.point(0, 0.25), wall.line(u=0)
    assert cl.creep(model, {"p": 0}, [1]).values(point, "s11") == hoop
    path = cl.nonlinear(model, "p", [1], large_displacement=False)
    assert path.plot(point, "s11").lines[0].get_xdata()[-1] == hoop
    drawn = cl.static(model)["p"].plot.diagram(line, "s11")
    assert {own.get_label(): own.get_ydata()[0] for own in drawn.lines}["worst layer"] == hoop
    options = {"preload": "p", "large_displacement": True, "watch": [(point, "s11")]}
    stepped = cl.transient(model, [1e-4], {"z": ([0, 1e-4], [0, 1])}, **options)
    assert stepped.values(point, "s11") == hoop and stepped.envelope(point, "s11").max == hoop


def test_a_lined_vessel_is_checked_in_its_steel():
    model, wall, hoop = lined_pipe()
    results, point = cl.static(model), wall.point(0, 0.25)
    assert results.vessel_stresses(point, layer=1).membrane == hoop
    with pytest.warns(cl.CalotteWarning, match="layer="):
        assert results.vessel_stresses(point).membrane == approx(5e7, rel=2e-3)


def test_a_layer_is_linearised_about_its_own_middle():
    model = cl.Model()
    section = cl.Section.layered([cl.Layer(cl.Elastic(E, 0), 0.01)] * 2)
    strip = model.add_shell(cl.Plate(1, 0.2), section, (1, 1))
    model.clamp(strip.edge("u0"))
    model.case("m").moment(strip.edge("u1"), (0, 100, 0))
    split = cl.static(model)["m"].at(strip.point(0.5, 0.1)).linearised("top", layer=1)
    assert [split.membrane.s11, split.bending.s11] == approx([3 * 100 / 0.02**2] * 2)


def test_a_peak_is_found_between_the_samples_of_a_part_with_an_opening():
    """Far from a small hole, a strip bends as a beam under a load that rises along it."""
    model = cl.Model()
    strip = model.add_shell(cl.Plate(4, 0.4), cl.Section(cl.Elastic(E, 0), 0.05))
    model.add_opening(strip.patch(0.3, 0.2, cl.Outline.circle(0.04)))
    model.fix(strip.edge("u0"))
    model.fix(strip.edge("u1"), "z")
    model.case("q").pressure(strip, lambda x, y, z: -250 * x)
    found = cl.static(model)["q"].peak("M11")
    assert [-found.value, found.xyz[0]] == approx([16e3 / 9 / 3**0.5, 4 / 3**0.5], rel=3e-3)
