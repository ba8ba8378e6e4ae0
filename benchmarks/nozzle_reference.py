"""CalculiX's values for the verified nozzle: `python -m benchmarks.nozzle_reference`."""

import tempfile
from pathlib import Path

import numpy as np
from calotte._verification.triangles import nozzle_grid

from .peers.calculix import execute


def reference(count):
    """With S8R on the whole model, in `count` x 3 rows of `count` x 8 cells."""
    grid = nozzle_grid(2 * count)
    points = grid.reshape(-1, 3)
    _, first, same = np.unique(points.round(9) + 0.0, True, True, axis=0)
    ids = first[same.ravel()].reshape(grid.shape[:2]) + 1
    m, n = (size - 1 for size in ids.shape)
    offsets = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    cells = np.column_stack([ids[a : a + m : 2, b : b + n : 2].ravel() for a, b in offsets])
    used = np.unique(cells)
    lines = ["*NODE"] + [f"{k}," + ",".join(f"{x:.12e}" for x in points[k - 1]) for k in used]
    lines += ["*ELEMENT,TYPE=S8R,ELSET=SHELL"] + [
        ",".join(map(str, [k, *own])) for k, own in enumerate(cells.tolist(), 1)
    ]
    lines += ["*NSET,NSET=RIM", str(ids[0, 4 * count]), "*MATERIAL,NAME=M", "*ELASTIC", "210e9,0.3"]
    lines += ["*SHELL SECTION,ELSET=SHELL,MATERIAL=M", "0.005", "*BOUNDARY"]
    lines += [f"{k},1,6" for k in used if np.isclose(abs(points[k - 1, 0]), 2)]
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{k},3,{1e4 / n * (4 if j % 2 else 2) / 3}" for j, k in enumerate(ids[0, :-1])]
    lines += ["*NODE PRINT,NSET=RIM", "U", "*NODE FILE,OUTPUT=3D", "U", "*EL FILE", "S"]
    with tempfile.TemporaryDirectory() as folder:
        table = execute(lines, 900, folder)[2]
        blocks = Path(folder, "job.frd").read_text().split("\n -3")
    _, _, uy, uz = map(float, table.split()[-4:])

    def rows(block, width):
        own = (line for line in block.split("\n") if line.startswith(" -1"))
        return {
            int(line[3:13]): [float(line[13 + 12 * k :][:12]) for k in range(width)] for line in own
        }

    nodes, stresses = rows(blocks[0], 3), rows(next(own for own in blocks if "STRESS" in own), 6)
    flank = grid[3 * count, 4 * count]
    (_, y, z), found = flank, []
    for scale in (1.0025, 0.9975):
        node = min(stresses, key=lambda k, at=scale * flank: np.linalg.norm(nodes[k] - at))
        _, yy, zz, _, yz, _ = stresses[node]
        found.append(yy * z * z + zz * y * y - 2 * yz * y * z)
    return [uz, uy, *found]


if __name__ == "__main__":
    for count in (6, 10, 14):
        print(count, *(f"{value:.5g}" for value in reference(count)), flush=True)
