"""Contours, close-ups, arrows, interactive figures and reports."""

import re
import shutil
from html.parser import HTMLParser

import calotte as cl
import matplotlib.pyplot as plt
import numpy as np
import pytest
import specimens
from calotte._plots import facets
from frames import STEEL
from playwright.sync_api import sync_playwright
from pytest import approx
from shaken import SPECTRUM, record, tank

HOSTILE = "<img src=x onerror=alert(1)> $a$ & %{x}"


@pytest.fixture(scope="module")
def dome():
    model = cl.Model()
    roof = model.add_shell(cl.Sphere(10, v=(0.7, np.pi / 2)), cl.Section(STEEL, 0.02), name=HOSTILE)
    model.fix(roof.edge("v0"))
    model.case(HOSTILE).pressure(roof, -1e3)
    model.case("point").force(roof.point(1, 1.1), (0, 0, -1e4))
    return cl.static(model), roof


def marked(ax):
    (peak,) = (own for own in ax.lines if own.get_gid() == "peak")
    return np.ravel(peak.get_data_3d() if ax.name == "3d" else peak.get_data())


def test_bands_tile_each_triangle():
    dice = np.random.default_rng(3)
    corners, values = dice.normal(size=(50, 3, 3)), dice.normal(size=(50, 3)).round(0)
    polygons, owners, _ = facets._bands(corners, values, np.linspace(-2, 2, 9))

    def areas(own):
        return np.linalg.norm(np.cross(own, np.roll(own, 1, axis=1)).sum(axis=1), axis=1)

    assert np.bincount(owners, areas(polygons)) == approx(areas(corners))


def test_a_dome_is_drawn_in_plan_with_its_peak(dome):
    results, roof = dome
    ax, loaded = results["point"].plot.contour([roof], "w", flat=True), roof.surface(1, 1.1)
    assert (ax.get_xlabel(), marked(ax)) == ("x", approx(loaded[:2], abs=0.05))
    assert results["point"].plot.contour(roof, "w", flat="unrolled").get_xlabel() == "u"


def test_a_singular_point_does_not_wash_out_the_colours(dome):
    ax = dome[0]["point"].plot.contour("von_mises")
    peak = float(ax.get_title().rpartition(" ")[2].replace(",", ""))
    assert ax.figure.axes[-1].get_ylim()[1] < 0.6 * peak
    assert "singular" in ax.texts[0].get_text()


def test_a_close_up(dome):
    results, roof = dome
    for ax in (
        results["point"].plot.deformed(close_up=1),
        results["point"].plot.contour("w", close_up=1),
    ):
        assert np.mean(ax.get_xlim()) == approx(roof.surface(1, 1.1)[0], abs=0.3)
        assert np.ptp(ax.get_xlim()) < 3.5


def test_principal_arrows_under_shear():
    model = cl.Model()
    sheet = model.add_shell(cl.Plate(1, 1), cl.Section(STEEL, 0.01), (2, 2))
    model.spring(sheet, (1, 1, 1e3))
    for edge, load in {"u0": (0, -1), "u1": (0, 1), "v0": (-1, 0), "v1": (1, 0)}.items():
        model.case("q").line_load(sheet.edge(edge), (*load, 0))
    pulls, pushes = cl.static(model)["q"].plot.principal().collections
    assert (pulls.U, pushes.U) == (approx(pulls.V, abs=1e-6), approx(-pushes.V, abs=1e-6))


@pytest.fixture(scope="module")
def browser():
    """Debian's Chromium, or else the one that `playwright install chromium` has fetched."""
    with sync_playwright() as tool:
        flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        yield tool.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


def opened(browser, path):
    page, faults = browser.new_page(viewport={"width": 900, "height": 620}), []
    page.on("request", lambda own: faults.extend(re.findall("^http.*", own.url)))
    for event in ("pageerror", "dialog"):
        page.on(event, lambda own: faults.append(own))
    page.goto(path.as_uri())
    return page, faults


def test_an_interactive_figure_in_a_browser(dome, browser, tmp_path):
    dome[0].interactive("N22", scale=1e-3, unit="kN/m").write_html(path := tmp_path / "dome.html")
    page, faults = opened(browser, path)
    assert page.text_content(".gtitle").startswith(HOSTILE)

    def eye():
        return page.evaluate(
            "document.querySelector('.js-plotly-plot')._fullLayout.scene._scene.getCamera().eye"
        )

    for x in range(400, 420, 2):
        page.mouse.move(x, 250)
        page.wait_for_timeout(100)
    # The membrane force is p R / 2.
    shown = re.search(r"= (.[\d.]+)", page.text_content(".hovertext"))[1]
    assert float(shown.replace("\N{MINUS SIGN}", "-")) == approx(-5, rel=0.01)
    first = eye()
    page.mouse.down()
    page.mouse.move(520, 280, steps=5)
    page.mouse.up()
    page.wait_for_timeout(300)
    turned = eye()
    page.mouse.wheel(0, -300)
    page.wait_for_timeout(500)
    assert abs(turned["x"] - first["x"]) > 0.05
    assert np.linalg.norm([*eye().values()]) < 0.99 * np.linalg.norm([*turned.values()])
    rail = page.locator(".slider-rail-touch-rect").bounding_box()
    page.mouse.click(rail["x"] + rail["width"] - 5, rail["y"] + rail["height"] / 2)
    page.wait_for_function("document.querySelector('.gtitle').textContent.startsWith('point')")
    assert not faults


class Read(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.images, self.tags = "", [], set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.images += [dict(attributes)["src"][:14]] if tag == "img" else []

    def handle_data(self, data):
        self.text += data + " "


def test_a_report_holds_the_calculation_and_keeps_text_as_text(dome, browser, tmp_path):
    results, roof = dome
    check = results.vessel_stresses(roof.line(u=0), [HOSTILE], membrane=1e8)
    own = plt.subplots()[1]
    items = [f"# {HOSTILE}\n</p><script>alert(2)</script>", results, check, own, check.worst()]
    cl.report(items, path := tmp_path / "dome.html", title=HOSTILE)
    found = Read(path)
    assert set(found.images) == {"data:image/png"} and "script" not in found.tags
    for text in (
        HOSTILE,
        "E = 2.1e+11",
        "0.02 of material 1",
        "fix xyz",
        "pressure",
        "Imbalance",
        "Estimated error",
        "singular-place",
        "a point load",
        "membrane_bending",
    ):
        assert text in found.text
    # The pressure on the plan.
    assert f"{1e5 * np.pi * np.cos(0.7) ** 2:.4g}" in found.text
    assert found.text.count("The model") == 1 and plt.get_fignums() == [own.figure.number]
    page, faults = opened(browser, path)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 673, "height": 900})
    assert page.evaluate("document.documentElement.scrollWidth") <= 673 and not faults


def test_a_report_takes_every_kind_of_result(tmp_path):
    (model, wall), items = tank(3, 4, level=3, divisions=(6, None)), specimens.everything()
    static = items["static"]
    line = static.model.parts[0].edge("u0")
    more = [
        cl.response_spectrum(model, SPECTRUM),
        cl.transient(model, [0.1], {"x": record(0.1)}),
        cl.sloshing(model),
        SPECTRUM,
        static.envelope(line, "M11", ["both"]),
        *(getattr(static["load"], name)(line) for name in ("at", "support_force", "resultant")),
        static["load"].peak("w"),
        cl.buckling_resistance(model, "none", alpha=0.5, plastic=1, critical=2),
    ]
    cl.report([*items.values(), *more], path := tmp_path / "all.html", diagrams=[])
    text = Read(path).text
    for heading in (
        "Linear buckling",
        "Natural modes",
        "Nonlinear path",
        "Losses of prestress",
        "Response spectrum",
        "Motion in time",
        "Sloshing",
        "Envelope of M11",
        "MNA/LBA",
    ):
        assert heading in text
    with pytest.raises(cl.ModelError, match="each item"):
        cl.report([wall], path)
    assert Read(path).text == text


def test_a_report_states_the_true_loads_and_leaves_out_no_case(tmp_path):
    model = cl.Model()
    section = cl.Section(cl.Elastic(2e11, 0.3), lambda x, y, z: 0.03 - 0.005 * z)
    wall = model.add_shell(cl.Cylinder(2, 4), section)
    model.fix(wall.edge("v0"), "z1")
    model.case("water").hydrostatic(wall, 1e4, 4)
    model.case("test").pressure(wall, -1e6)
    model.combination("full", {"water": 1})
    results = cl.static(model)
    cl.report([results, results.vessel_stresses(wall.line(u=0), membrane=1e6)], tmp_path / "a.html")
    text = Read(tmp_path / "a.html").text
    assert all(own in text for own in ("from 0 to 40000", "from 0.01 to 0.03", "Not met"))
    assert re.search(r"N11 .2[.,]0\S+ test", text)


def peak_in(path, quantity):
    """The first value that a report's table of peaks has for a quantity."""
    found = re.search(rf"Quantity Value.*? {quantity} (\S+)", Read(path).text, re.DOTALL)
    return float(found[1].replace(",", ""))


def stack(material):
    """A pressure of 1e4 gives it a hoop force of 2e4."""
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(2, 12), cl.Section(material, 0.1), (6, 6))
    model.fix(wall.edge("v0"), "z1")
    model.case("test").pressure(wall, 1e4)
    return model, wall


def test_a_report_has_the_peak_of_any_day_and_of_a_late_part(tmp_path):
    model, _ = stack(cl.Elastic(3e10, 0.2))
    with model.stage(start=50):
        late = model.add_shell(cl.Cylinder(3, 1), cl.Section(cl.Elastic(3e10, 0.2), 0.1), (6, 1))
        model.fix(late.edge("v0"), "z1")
    model.case("late").pressure(late, 1e4)
    history = cl.creep(model, {"test": 1, "late": [(60, 1), (70, 0.1)]}, [1, 60, 80, 90, 99, 120])
    cl.report(history, path := tmp_path / "a.html", diagrams=[])
    assert peak_in(path, "N11") == approx(3e4, rel=2e-3)


def test_a_report_has_the_peak_of_any_moment_between_the_times(tmp_path):
    """The pulse is slow, and has less energy and displacement than the push before it."""
    model, wall = stack(cl.Elastic(3e10, 0, 2500))
    model.case("push").line_load(wall.edge("v1"), (0, 0, -1e5))
    loads = {"push": ([0, 1, 2], [0, 1, 0]), "test": ([2, 3, 4], [0, 1, 0])}
    history = cl.transient(model, [0.5, 2.5, 5], loads=loads)
    cl.report(history, path := tmp_path / "a.html", diagrams=[])
    assert peak_in(path, "N11") == approx(2e4, rel=5e-3)
    marked = history.plot(wall.point(0, 6), "N11").collections[0].get_offsets()[0]
    assert list(marked) == approx([3, 2e4], rel=5e-3)


def test_ribs_are_drawn_with_their_own_stresses():
    """On a wall that is all but limp, a rib is a beam: q L^2 / 8 over its section modulus."""
    model = cl.Model()
    sheet = model.add_shell(cl.Plate(2, 0.2), cl.Section(cl.Elastic(2e6, 0), 0.01))
    model.add_rib(line := sheet.line(v=0.1), cl.Elastic(2e11, 0.3), 0.02, 0.1)
    model.fix(sheet.edge("u0"))
    model.fix(sheet.edge("u1"), "z")
    model.case("q").line_load(line, (0, 0, -1e3))
    result = cl.static(model)["q"]
    drawn = result.plot.contour("stress", scale=1e-6)
    assert drawn.name == "3d" and float(drawn.texts[0].get_text()) == approx(15, rel=2e-3)
    assert result.plot.contour("M11").name != "3d"
    assert np.ptp(result.plot.interactive("stress").data[0].z) == approx(0.1)
