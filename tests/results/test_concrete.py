"""Reinforcement and cracks."""

import calotte as cl
import numpy as np
import pytest
from calotte import _core
from calotte._results import concrete
from pytest import approx
from scipy.optimize import brentq, linprog
from structuralcodes.codes import ec2_2004 as code

DEPTH, COVER, LEVER, FYD, FCD = 0.3, 0.05, 0.2, 500e6 / 1.15, 20e6
STEEL = {"fck": 30e6, "fyk": 500e6, "cover": COVER}
FACTORS = {"gamma_c": 1.5, "gamma_s": 1.15, "alpha_cc": 1, "cot_theta": 1}


def loaded(N11=0, N12=0, M11=0, M12=0, offset=0.0):
    """A square plate with these forces all over, and its middle."""
    model = cl.Model()
    section = cl.Section(cl.Elastic(30e9, 0), DEPTH, offset=offset)
    slab = model.add_shell(cl.Plate(4, 4), section, (2, 2))
    for point, held in (((0, 0), "xyz"), ((4, 0), "yz"), ((0, 4), "z")):
        model.fix(slab.point(*point), held)
    case = model.case("q").force(slab.point(4, 4), (0, 0, -2 * M12))
    for end, sign in (("0", -1), ("1", 1)):
        case.line_load(slab.edge("u" + end), (sign * N11, sign * N12, 0))
        case.line_load(slab.edge("v" + end), (sign * N12, 0, 0))
        case.moment(slab.edge("u" + end), (0, sign * (M11 + offset * N11), 0))
    return model, slab.point(2, 2)


@pytest.mark.parametrize(
    ("forces", "pulls"),
    [
        ({"N11": 4e5}, (2e5, 0, 2e5, 0)),
        ({"N11": 4e5, "offset": 0.1}, (2e5, 0, 2e5, 0)),
        ({"N12": 4e5}, (2e5,) * 4),
        ({"N11": -8e5, "N12": 4e5}, (0, 1e5, 0, 1e5)),
        ({"M11": 6e4}, (3e5, 0, 0, 0)),
        ({"M11": -6e4, "N11": 2e5}, (0, 0, 4e5, 0)),
        ({"M12": 2e4}, (1e5,) * 4),
        ({"N11": -3e6}, (0,) * 4),
    ],
)
def test_simple_states_against_hand_calculation(forces, pulls):
    model, middle = loaded(**forces)
    bars = cl.static(model).reinforcement(middle, **STEEL)
    found = bars.top1, bars.top2, bars.bottom1, bars.bottom2, bars.shear
    assert np.array(found) * FYD == approx([*pulls, 0], abs=1)
    if forces == {"N11": -3e6}:
        assert bars.utilisation == approx(0.5)


def test_a_deep_block_of_compression_and_one_that_is_too_deep():
    model, middle = loaded(M11=4.4e5)
    block = 0.25 - np.sqrt(0.25**2 - 2 * 4.4e5 / FCD)
    assert cl.static(model).reinforcement(middle, **STEEL).top1 == approx(block * FCD / FYD, 1e-6)
    model.combination("more", {"q": 1.2})
    model.combination("less", {"q": -0.1})
    with pytest.warns(cl.CalotteWarning, match="no steel is enough"):
        bars = cl.static(model).reinforcement(middle, **STEEL)
    assert (bars.top1_case, bars.bottom1_case, bars.utilisation > 1) == ("more", "less", True)


def test_links_where_the_concrete_cannot_take_the_shear():
    model = cl.Model()
    slab = model.add_shell(cl.Plate(3, 1), cl.Section(cl.Elastic(30e9, 0), DEPTH), (6, 1))
    model.fix([slab.edge("u0"), slab.edge("u1")])
    model.case("q").pressure(slab, -2e5)
    bars = cl.static(model).reinforcement(slab.line(v=0.5), **STEEL, cot_theta=2, count=31)
    shear, moment = abs(3e5 - 2e5 * bars.s), 1e5 * bars.s * (3 - bars.s)
    areas = moment / LEVER / FYD
    unaided = np.array([code.VRdc(30, 250, 1e6 * abs(own), 1000, 0, 3e5, 20) for own in areas])
    needs = shear > unaided
    assert 0 < needs.sum() < 30
    assert bars.shear == approx(needs * shear / (LEVER * FYD * 2), rel=1e-6)
    assert bars.bottom1 == approx(areas + needs * shear / FYD, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_the_steel_that_is_found_carries_the_forces(seed):
    """By a linear program: the concrete is struts at many heights and angles, each within fcd."""
    dice = np.random.default_rng(seed)
    forces = dice.normal(size=6) * np.repeat([5e5, 5e4], 3) * dice.uniform(0, 1.5, 6)
    rows = np.array([[*forces, 0, 0, -DEPTH / 2, DEPTH / 2]])
    *areas, _, used = _core.reinforcement(rows, concrete.strengths(30e6, 500e6, COVER, FACTORS))[0]
    heights, angles = (np.arange(60) - 29.5) * DEPTH / 60, np.arange(90) * np.pi / 90
    ways = np.array([np.cos(angles) ** 2, np.sin(angles) ** 2, np.sin(2 * angles) / 2])
    struts = -np.vstack([np.kron(heights**n, ways) for n in (0, 1)])
    bars = np.vstack(
        [np.kron(np.array([1, -1]) ** n * (LEVER / 2) ** n, np.eye(3, 2)) for n in (0, 1)]
    )
    matrix = np.column_stack([struts, bars, -forces / 1e6])
    room = np.hstack([np.kron(np.eye(60), np.ones(90)), np.zeros((60, 5))])
    bounds = [(0, None)] * 5400 + [(0, own * FYD / 1e6) for own in areas] + [(0, 9)]
    found = linprog(
        -np.eye(1, 5405, 5404)[0],
        room,
        np.full(60, 2 * FCD * DEPTH / 60e6),
        matrix,
        np.zeros(6),
        bounds,
    )
    assert used > 1 or -found.fun > 0.995


@pytest.mark.parametrize("spacing", [0.15, 0.3])
@pytest.mark.parametrize("forces", [{"N11": 7e5}, {"M11": 7e4}, {"M11": 3e4}])
def test_crack_widths_against_structuralcodes(forces, spacing):
    model, middle = loaded(**forces)
    found = cl.static(model).crack_width(middle, 30e6, COVER, 0.016, spacing)
    area, ratio, is_bent = np.pi * 64e-6 / spacing, 200e3 / code.Ecm(38), "M11" in forces
    x = brentq(lambda x: x * x / 2 + ratio * area * (2 * x - DEPTH), 0, DEPTH) if is_bent else 0
    inertia = x**3 / 3 + ratio * area * ((0.25 - x) ** 2 + (x - COVER) ** 2)
    stress = ratio * forces["M11"] * (0.25 - x) / inertia if is_bent else 7e5 / 2 / area
    rho = area / (code.hc_eff(DEPTH, 0.25, x) if is_bent else 2.5 * COVER)
    strain = code.eps_sm_eps_cm(stress / 1e6, ratio, rho, 0.4, code.fctm(30), 200e3)
    close = code.sr_max_close(0.042, 0.016, rho, 0.8, 0.5 if is_bent else 1)
    width = code.wk(close if spacing < 0.25 else code.sr_max_far(DEPTH, x), strain)
    assert [found.top, found.steel_stress] == approx([width, stress], rel=1e-6)
    assert found.bottom == approx(
        0 if is_bent and x > COVER else width, abs=1e-9 if not is_bent else width
    )
    assert found.compression_depth == approx(x, abs=1e-6)


def test_skew_cracks_open_by_the_strain_of_both_directions():
    straight, skew = (
        cl.static(model).crack_width(middle, 30e6, COVER, 0.016, 0.15).top
        for model, middle in (loaded(N11=7e5), loaded(N12=7e5))
    )
    assert skew == approx(2**0.5 * straight)


def test_other_units_are_refused():
    model, middle = loaded(N11=1)
    with pytest.raises(cl.ModelError, match="in N and m"):
        cl.static(model).reinforcement(middle, 30, 500, COVER)
    with pytest.raises(cl.ModelError, match="thickness"):
        cl.static(model).reinforcement(middle, 30e6, 500e6, 0.14)


def test_an_earthquake_is_reinforced_for_in_both_senses():
    model = cl.Model()
    wall = cl.Plate(3, 1).rotated("y", -np.pi / 2)
    wall = model.add_shell(wall, cl.Section(cl.Elastic(3e13, 0.0, density=2500), 0.25))
    model.clamp(wall.edge("u0"))
    model.case("none").pressure(wall, 1e-9)
    quake = cl.response_spectrum(model, cl.Spectrum([0, 4], [2, 2]), "x")
    results = cl.static(model)
    bars = results.reinforcement(wall.point(0, 0.5), 30e6, 500e6, 0.05, plus_minus=quake)
    # It is rigid, and its bars have a lever of 0.15.
    assert [bars.top1, bars.bottom1] == approx(
        [2 * 625 * 4.5 / 0.15 / (500e6 / 1.15)] * 2, rel=0.01
    )


def test_a_limit_on_cracks_gives_a_utilisation():
    model, middle = loaded(M11=6e4)
    cracks = cl.static(model).crack_width(middle, 30e6, COVER, 0.016, 0.15, limit=2e-4)
    assert cracks.utilisation == approx(cracks.top / 2e-4) and cracks.top > 0
    with pytest.raises(cl.ModelError, match="in metres"):
        cl.static(model).crack_width(middle, 30e6, COVER, 0.016, 0.15, limit=0.2)
