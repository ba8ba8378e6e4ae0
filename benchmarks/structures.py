"""What joints, steps and ribs cost: a whole tank against one part with as many unknowns."""

import time

import calotte as cl
import numpy as np

from .linear import fastest

STEEL = cl.Elastic(E=210e9, nu=0.3, density=7850)


def wind(x, y, z):
    angle = np.arctan2(y, x)
    return -900 * (
        -0.55 + 0.25 * np.cos(angle) + 0.85 * np.cos(2 * angle) + 0.45 * np.cos(3 * angle)
    )


def timed(build):
    start = time.perf_counter()
    model, wall = build()
    model.clamp(wall.edge("v0"))
    model.case("wind").pressure(wall, wind)
    result = cl.static(model)["wind"]
    seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "unknowns": result.unknowns,
        "around": len(result._solution.mesh_lines(0)[0]) - 1,
    }


def tank():
    model = cl.Model()
    wall = model.add_shell(cl.Cylinder(12, 12), cl.Section(STEEL, 0.008))
    for course, thickness in enumerate((0.016, 0.014, 0.012, 0.010)):
        model.set_section(
            wall.region(v=(2.4 * course, 2.4 * (course + 1))), cl.Section(STEEL, thickness)
        )
    cap = cl.Sphere(24, v=(np.pi / 3, np.pi / 2)).moved((0, 0, 12 - 24 * np.sin(np.pi / 3)))
    roof = model.add_shell(cap, cl.Section(STEEL, 0.008))
    model.join(wall.edge("v1"), roof.edge("v0"))
    model.add_rib(wall.line(v=8.4), STEEL, width=0.012, height=0.3, side="top")
    return model, wall


def main():
    cl.set_threads(1)
    whole = timed(tank)

    def plain():
        model, rows = cl.Model(), round(whole["unknowns"] / (27 * whole["around"])) - 1
        return model, model.add_shell(
            cl.Cylinder(12, 12), cl.Section(STEEL, 0.008), (whole["around"], rows)
        )

    whole, single = fastest(lambda: timed(tank), lambda: timed(plain))
    print("| Model | Unknowns | Seconds |\n|---|---|---|")
    for name, found in (("Five courses, girder and dome", whole), ("One plain cylinder", single)):
        print(f"| {name} | {found['unknowns']:,} | {found['seconds']:.2f} |")
    print(f"| Ratio | | {whole['seconds'] / single['seconds']:.2f} |")
