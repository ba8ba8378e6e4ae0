"""The resistance of steel shells, beside the hand rules of EN 1993-1-6:2007, Annex D."""

from itertools import pairwise

import calotte as cl
import numpy as np
import pytest
from calotte._analysis.steel.shell import buckle_of, gauge_reading
from pytest import approx

E, FY, R, T = 210e9, 235e6, 2.0, 0.01
STEEL = cl.Elastic(E, 0.3)


def cylinder(direction, length=3.0, thickness=T, material=STEEL):
    """Under a stress of 1 MPa, with its ends held round."""
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(R, length), cl.Section(material, thickness), name="wall")
    case, top = model.case("load"), wall.edge("v1")
    model.fix(wall.edge("v0"), "xyz" if direction == "meridional" else "n1")
    model.fix(top, "n" if direction == "shear" else "n1")
    if direction == "meridional":
        case.line_load(top, (0, 0, -1e6 * thickness))
        return model
    model.spring(wall.edge("v0"), (0, 0, 1e6))
    if direction == "shear":
        case.line_load(top, (1e6 * thickness, 0, 0), axes="local")
    else:
        case.pressure(wall, -1e6 * thickness / R)
    return model


def by_hand(strength, critical, alpha, squash):
    slenderness, limit = (strength / critical) ** 0.5, (alpha / 0.4) ** 0.5
    if slenderness > limit:
        return alpha * critical
    return strength * min(1, 1 - 0.6 * (slenderness - squash) / (limit - squash))


OMEGA = 3 / (R * T) ** 0.5
RULES = {
    "meridional": (FY, 0.605 * E * T / R, 0.62 / (1 + 1.91 * (200**0.5 / 25) ** 1.44), 0.2),
    "circumferential": (FY, 0.92 * E * T / R / OMEGA, 0.65, 0.4),
    "shear": (FY / 3**0.5, 0.75 * E * T / R / OMEGA**0.5, 0.65, 0.4),
}


@pytest.mark.parametrize("direction", RULES)
def test_cylinders_against_the_hand_rules(direction):
    found = cl.buckling_resistance(cylinder(direction), "load", FY, "B", direction)
    strength, critical, alpha, _ = RULES[direction]
    assert found.alpha == approx(alpha, rel=1e-4)
    assert 1e6 * found.plastic == approx(strength, rel=0.03)
    # The rules for pressure and shear are lower bounds.
    assert 0.92 < 1e6 * found.critical / critical < 1.1
    assert 1e6 * found.characteristic == approx(by_hand(*RULES[direction]), rel=0.08)
    assert found.slenderness == approx((found.plastic / found.critical) ** 0.5)
    assert found.design == approx(found.reduction * found.plastic / 1.1)


@pytest.mark.parametrize(("quality", "q"), [("A", 40), ("B", 25), ("C", 16)])
@pytest.mark.parametrize("critical", [1e4, 10, 0.1])
def test_the_capacity_curve_in_its_three_ranges(quality, q, critical):
    options = {"radius": 5, "thickness": 0.01, "plastic": 2, "critical": critical, "gamma_M1": 1.25}
    found = cl.buckling_resistance(cl.Model(), "load", quality=quality, **options)
    alpha = 0.62 / (1 + 1.91 * (500**0.5 / q) ** 1.44)
    assert found.design == approx(by_hand(2, critical, alpha, 0.2) / 1.25)
    assert (
        dict(zip(*(found.steps[n] for n in ("name", "clause")), strict=True))["plastic"] == "given"
    )


def test_a_short_curve_does_not_end_the_plastic_analysis(tmp_path):
    metal = cl.Plastic(cl.Curve([FY / E, 2 * FY / E], [FY, 1.2 * FY]), 0.3)
    model = cylinder("meridional", material=metal)
    cl.save(cl.buckling_resistance(model, "load"), tmp_path / "check.calotte")
    found = cl.load(tmp_path / "check.calotte")
    assert found.plastic == approx(235, rel=0.02)
    assert found.plot().lines[2].get_xydata()[0] == approx([found.slenderness, found.reduction])


def test_the_wall_is_measured_at_the_buckle():
    model = cl.Model()
    cone = model.add_shell(cl.Cone(3, 2, 2), cl.Section(STEEL, 0.03))
    model.set_section(cone.region(v=(0.8, 1.2)), cl.Section(STEEL, 0.005))
    model.clamp(cone.edge("v0"))
    model.fix(cone.edge("v1"), "xy")
    model.case("load").line_load(cone.edge("v1"), (0, 0, -1e4))
    found = cl.buckling_resistance(model, "load", plastic=100)
    assert [found.radius, found.thickness] == approx([2.5 * 1.25**0.5, 0.005], rel=0.04)


def test_gmnia_of_a_cylinder_under_pressure():
    """The code's imperfections are meant to give about its hand rule."""
    found = cl.gmnia(cylinder("circumferential", 1.5, 0.02), "load", FY, "A", "circumferential")
    assert found.dimple == approx(0.01 * 2.3 * (1.5**2 * R * 0.02) ** 0.25, rel=1e-3)
    # The gauge spans one of its ten waves.
    assert found.amplitude == approx(found.dimple / 2, rel=0.02)
    assert found.positive == approx(found.negative, rel=0.01)
    critical = 0.92 * E * 0.01 / (1.5 / 0.2)
    assert 0.7 < 1e6 * found.characteristic / by_hand(FY, critical, 0.75, 0.4) < 1.15
    assert len(found.plot().lines) == 3


@pytest.mark.parametrize("cut", ["nowhere", "joint", "symmetry", "triangles"])
def test_a_gauge_reads_across_joints_and_planes_of_symmetry(cut):
    """A strut's third mode has half waves of 1, where a gauge of 1.5 reads 1 - cos(0.75 pi)."""
    model, section = cl.Model(), cl.Section(cl.Elastic(E, 0), T)
    ends = {"joint": [0, 1.4, 3], "symmetry": [0, 1.5]}.get(cut, [0, 3])
    options = {"element": cl.Triangle(), "divisions": (60, 4)} if cut == "triangles" else {}
    parts = [
        model.add_shell(cl.Plate(b - a, 0.2).moved((a, 0, 0)), section, **options)
        for a, b in pairwise(ends)
    ]
    model.join_all()
    model.fix(parts[0].edge("u0"), "yz")
    if cut == "symmetry":
        model.symmetry(parts[-1].edge("u1"), "x")
    else:
        model.fix(parts[-1].edge("u1"))
    model.case("load").line_load(parts[0].edge("u0"), (1e3, 0, 0))
    mode = cl.buckling(model, "load", 3, symmetric=True)[1 if cut == "symmetry" else 2]
    crest = buckle_of(mode)._replace(xyz=(1.5, 0.1, 0), part=parts[-1].name)
    assert gauge_reading(mode, crest, 1.5) == approx(1 + 0.5**0.5, rel=0.01)


def test_what_the_code_cannot_judge_is_refused():
    with pytest.raises(cl.ModelError, match="fy="):
        cl.buckling_resistance(cylinder("meridional"), "load")
    with pytest.raises(cl.ModelError, match="in the unit of E"):
        cl.buckling_resistance(cylinder("meridional"), "load", 235)
    model = cl.Model()
    plate = model.add_shell(cl.Plate(1, 1), cl.Section(STEEL, 0.01))
    model.clamp(plate.edge("u0"))
    model.case("load").line_load(plate.edge("u1"), (-1, 0, 0))
    with pytest.raises(cl.ModelError, match="curved wall"):
        cl.buckling_resistance(model, "load", FY)
    assert np.isfinite(cl.buckling_resistance(model, "load", alpha=0.5, plastic=1e6).design)


def test_a_resistance_to_a_movement_is_warned_of():
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(R, 1), cl.Section(STEEL, T))
    model.fix(wall.edge("v0"), "z1")
    model.fix(wall.edge("v1"), "z")
    model.case("load").settlement(wall.edge("v1"), (0, 0, -1e-3))
    with pytest.warns(cl.CalotteWarning) as caught:
        cl.buckling_resistance(model, "load", FY, alpha=0.3, critical=3)
    assert "imposed-movement" in [own.message.diagnostic.code for own in caught]


def test_nothing_is_left_elastic_or_taken_for_steel_unasked():
    model = cylinder("meridional")
    model.add_rib(model.parts[0].edge("v1"), cl.Elastic(30e9, 0.2), 0.1, 0.1, name="ring")
    with pytest.raises(cl.ModelError, match="'ring' would never yield"):
        cl.buckling_resistance(model, "load", {"wall": FY})
    with pytest.raises(cl.ModelError, match="one fy would serve"):
        cl.buckling_resistance(model, "load", FY)
    found = cl.buckling_resistance(model, "load", {"wall": FY, "ring": None}, alpha=0.3, critical=9)
    assert [found.fy, found.plastic] == approx([FY, 235], rel=0.02)


def test_a_mild_curve_under_axial_load_is_warned_of():
    with pytest.warns(cl.CalotteWarning, match="along its meridian"):
        cl.buckling_resistance(cylinder("meridional"), "load", None, "B", "hoop", plastic=235)


def test_the_length_of_half_a_cylinder_counts_its_image():
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(R, 0.75), cl.Section(STEEL, 0.02))
    model.symmetry(wall.edge("v0"), "z")
    model.fix(wall.edge("v1"), "n1")
    model.case("load").pressure(wall, -1e4)
    assert buckle_of(cl.buckling(model, "load", symmetric=True)[0]).length == approx(1.5)
