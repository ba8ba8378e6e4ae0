"""The standard linear benchmarks, each as a symmetric part model and as a whole."""

import calotte as cl
import numpy as np

PI = np.pi

# Converged values of Sanders' thin-shell theory.
THIN = {
    "plate": 0.00406235,
    "roof": 0.30060,
    "cylinder": 1.8277e-5,
    "hemisphere": 0.09352,
    "hypar": 1.1019e-2,
}


def shell(
    surface, thickness, divisions=None, *, E=2e11, nu=0.3, density=None, alpha=None, **options
):
    model = cl.Model()
    section = cl.Section(cl.Elastic(E, nu, density, alpha), thickness)
    return model, model.add_shell(surface, section, divisions, **options)


def solve(model):
    """The only case of a model, after a check of its equilibrium."""
    (result,) = cl.static(model).values()
    assert result.imbalance < 1e-8
    return result


def plate(divisions, whole=False, element=None):
    side = 1 if whole else 0.5
    model, part = shell(cl.Plate(side, side), 0.01, divisions, E=12 * 0.91e6, element=element)
    for edge in ("u0", "v0", "u1", "v1") if whole else ("u0", "v0"):
        model.fix(part.edge(edge), "xyz")
    if not whole:
        model.symmetry(part.edge("u1"), "x")
        model.symmetry(part.edge("v1"), "y")
    model.case("q").pressure(part, 1)
    return solve(model).at(part.point(0.5, 0.5)).w


def roof(divisions, whole=False, element=None):
    half = np.radians(40)
    surface = cl.Surface(
        lambda x, a: (x, 25 * np.sin(a), 25 * np.cos(a)), (-25 * whole, 25), (-half * whole, half)
    )
    model, part = shell(surface, 0.25, divisions, E=4.32e8, nu=0, element=element)
    model.fix(part.edge("u1"), "yz")
    if whole:
        model.fix(part.edge("u0"), "yz")
        model.fix(part.point(0, 0), "x")
    else:
        model.symmetry(part.edge("u0"), "x")
        model.symmetry(part.edge("v0"), "y")
    model.case("weight").traction(part, (0, 0, -90))
    return -solve(model).at(part.point(0, half)).uz


def cylinder(divisions, whole=False, element=None):
    surface = cl.Cylinder(300, 600) if whole else cl.Cylinder(300, 300, u=(0, PI / 2))
    model, part = shell(surface, 3, divisions, E=3e6, element=element)
    model.fix(part.edge("v0"), "xy")
    case = model.case("pinch").force(part.point(0, 300), (-1 if whole else -0.25, 0, 0))
    if whole:
        model.fix(part.edge("v1"), "1n")
        model.fix(part.point(PI / 2, 300), "z")
        case.force(part.point(PI, 300), (1, 0, 0))
    else:
        for edge, normal in (("u0", "y"), ("u1", "x"), ("v1", "z")):
            model.symmetry(part.edge(edge), normal)
    return -solve(model).at(part.point(0, 300)).w


def hemisphere_model(divisions, whole=False, element=None, force=2):
    surface = cl.Sphere(10, u=(0, 2 * PI if whole else PI / 2), v=(0, np.radians(72)))
    model, part = shell(surface, 0.04, divisions, E=6.825e7, element=element)
    for k in range(4 if whole else 2):
        push = (-1) ** k * force * (1 if whole else 0.5)
        model.case("pinch").force(part.point(k * PI / 2, 0), push * surface(k * PI / 2, 0) / 10)
    if whole:
        for k in range(3):
            model.fix(part.point(k * PI / 2, 0), "1")
            model.fix(part.point(PI / 4 + k * PI / 2, 0), "z")
    else:
        model.symmetry(part.edge("u0"), "y")
        model.symmetry(part.edge("u1"), "x")
        model.fix(part.point(0, np.radians(72)), "z")
    return model, part


def hemisphere(divisions, whole=False, element=None):
    model, part = hemisphere_model(divisions, whole, element)
    return solve(model).at(part.point(0, 0)).w


def hypar(divisions, whole=False, element=None):
    surface = cl.Surface(lambda x, y: (x, y, y * y - x * x), (-0.5, 0.5), (-0.5 * whole, 0.5))
    model, part = shell(surface, 0.001, divisions, density=8000, element=element)
    model.clamp(part.edge("u0"))
    if not whole:
        model.symmetry(part.edge("v0"), "y")
    model.case("weight").gravity(1)
    return solve(model).energy * (1 if whole else 2)


def bar(section, force=None, stretch=None):
    """A strip 1 long and 0.2 wide in uniaxial stress, under a force per width or a stretch."""
    model = cl.Model()
    part = model.add_shell(cl.Plate(1, 0.2), section, (1, 1))
    model.fix(part.edge("u0"), "xz", rotation=True)
    model.fix(part.point(0, 0), "y")
    if force is not None:
        model.case("force").line_load(part.edge("u1"), (force, 0, 0))
    if stretch is not None:
        model.fix(part.edge("u1"), "x")
        model.case("stretch").settlement(part.edge("u1"), (stretch, 0, 0))
    return model, part
