"""Calotte's commands."""

import argparse

import calotte as cl


def _tank(picture: str) -> None:
    from matplotlib.figure import Figure

    model = cl.Model()
    concrete = cl.Elastic(E=30e9, nu=0.2, density=2500)
    wall = model.add_shell(
        cl.Cylinder(radius=10, length=8), cl.Section(concrete, 0.25), name="wall"
    )
    model.clamp(wall.edge("v0"))
    model.case("water").hydrostatic(wall, unit_weight=9810, level=8)
    model.case("dead").gravity(9.81)
    results = cl.static(model)
    water, meridian = results["water"], wall.line(u=0)
    base, line = water.at(wall.point(0, 0)), water.at(meridian)
    print("A concrete tank, 10 m in radius, 8 m high and 0.25 m thick, full of water")
    print(f"  moment at the base       {base.M22 / 1e3:8.2f} kN m/m")
    print(f"  shear at the base        {base.Q2 / 1e3:8.2f} kN/m")
    print(f"  inner stress at the base {base.stress('bottom').s22 / 1e6:8.2f} MPa")
    print(f"  largest hoop force       {line.N11.max() / 1e3:8.2f} kN/m")
    print(f"  largest deflection       {line.w.max() * 1e3:8.2f} mm")
    print(f"  weight of the wall       {results['dead'].reaction()[2] / 1e3:8.2f} kN")
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    for k, (name, unit) in enumerate((("N11", "kN/m"), ("M22", "kN m/m"))):
        ax = figure.add_subplot(1, 2, k + 1)
        water.plot.diagram(meridian, name, outline=True, scale=1e-3, unit=unit, ax=ax)
    figure.savefig(picture, dpi=110)
    print(f"Saved {picture}")


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m calotte", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    verify = commands.add_parser("verify", help="run problems with known answers; fails on a miss")
    verify.add_argument("cases", nargs="*", help="the names in brackets; all if left out")
    tank = commands.add_parser("tank", help="analyse a water tank, and save a diagram")
    tank.add_argument("picture", nargs="?", default="tank.png", help="where to save the diagram")
    arguments = parser.parse_args()
    if arguments.command == "verify":
        from ._verification import CASES, report

        for name in set(arguments.cases) - set(CASES):
            parser.error(f"there is no case {name!r}. The cases are {', '.join(CASES)}.")
        parser.exit(0 if report.verify(arguments.cases) else 1)
    try:
        _tank(arguments.picture)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    _main()
