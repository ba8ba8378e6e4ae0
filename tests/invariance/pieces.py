"""A part of a structure, or one side of a cut through it, as a part of a model."""

from itertools import pairwise

import calotte as cl
import numpy as np
from scipy.spatial import KDTree

from .description import Chart
from .structure import TRIANGLES, S, T

ELEMENTS = {
    "cubic": cl.Kirchhoff(3),
    "quintic": cl.Kirchhoff(),
    "shear-cubic": cl.Timoshenko(3),
    "shear-quintic": cl.Timoshenko(),
    "solid": cl.Solid(),
    "triangle": cl.Triangle(),
}
# The shares of a wall in its three plies. They are unequal, so that its faces differ.
PLIES = (0.2, 0.45, 0.35)


def _divided(stations, times):
    cells = [np.linspace(a, b, times, endpoint=False) for a, b in pairwise(stations)]
    return np.append(cells, stations[-1])


class Piece:
    """`stations` are those of s and of t. `part` is its part in the model."""

    def __init__(self, site, data, kind, stations):
        self.site, self.data = site, data
        self.chart = site.description.charts.get(data.name, Chart())
        # 1 if the model's top is the structure's top, or else -1.
        self.top = self.chart.hand * site.hand
        self.ranges = [(own[0], own[-1]) for own in stations]
        times = site.description.refinement * (2 if kind in TRIANGLES else 1)
        self.lines = _divided(stations[S], times), _divided(stations[T], times * (1 + data.split))

    def position(self, s, t):
        return self.site.position(self.site.structure.position(self.data, s, t))

    def sample(self, result, s, t):
        return result.at(self.point(s, t), on=self.part)

    def face(self, name):
        """The model's name for the structure's "top" or "bottom"."""
        return {"top": "bottom", "bottom": "top"}.get(name, name) if self.top < 0 else name

    def section(self, wall):
        site, offset = self.site, wall.offset * self.top * self.site.m

        def thickness(share):
            slope = (0, 0, wall.taper) if wall.taper else ()
            return site.scalar(share * wall.thickness * site.m, slope, site.turn)

        if not wall.plies:
            return cl.Section(site.steel, thickness(1), offset=offset)
        layers = [
            cl.Layer(site.ply, thickness(share), self.angle(np.cos(angle), np.sin(angle)))
            for share, angle in zip(PLIES, wall.plies, strict=True)
        ]
        return cl.Section.layered(layers[:: self.top], offset=offset)


class SurfacePiece(Piece):
    def __init__(self, site, data, kind, stations):
        super().__init__(site, data, kind, stations)

        def surface(u, v):
            s, t = self.chart.arrange((u, v))
            xyz = self.position(s / self.chart.stretch[S], t / self.chart.stretch[T])
            return np.moveaxis(xyz, -1, 0)

        self.part = site.model.add_shell(
            cl.Surface(surface, *self._parameters(self.ranges)),
            self.section(data.wall),
            self._parameters(self.lines),
            element=ELEMENTS[kind],
        )

    def _parameters(self, values):
        pairs = zip(values, self.chart.stretch, strict=True)
        return self.chart.arrange(sorted(factor * x for x in own) for own, factor in pairs)

    def place(self, ranges):
        u, v = (own if own[0] < own[1] else own[0] for own in self._parameters(ranges))
        call = self.part.point, self.part.line, self.part.region
        return call[sum(low < high for low, high in ranges)](u=u, v=v)

    def patch(self, s, t, outline):
        (u,), (v,) = self._parameters([(s,), (t,)])
        return self.part.patch(u, v, outline)

    def point(self, s, t):
        return self.place([(s, s), (t, t)])

    def angle(self, along_s, along_t):
        first, second = self.chart.arrange(np.sign(self.chart.stretch) * [along_s, along_t])
        return np.arctan2(second, first)

    def local_letters(self):
        return dict(zip(self.chart.arrange("st"), "12", strict=True))

    def way(self, ranges, along):
        """1 if a rib or a tendon on a line runs the way that s or t rises, or else -1."""
        return np.sign(self.chart.stretch[along])

    # The same for the axis of a moment or a rotation about a line.
    axis_way = way


class MeshPiece(Piece):
    """It has the triangles that the structure's own surface would be cut into."""

    def __init__(self, site, data, kind, stations):
        super().__init__(site, data, kind, stations)
        self.grid = self.position(*np.meshgrid(*self.lines, indexing="ij"))
        nodes = np.arange(self.grid[..., 0].size).reshape(self.grid.shape[:2])
        self.closed = np.isclose(site.structure.sweep.angle * np.ptp(self.ranges[T]), 2 * np.pi)
        if self.closed:
            nodes[:, -1] = nodes[:, 0]
        if data.pole and self.ranges[S][1] == 1:
            nodes[-1] = nodes[-1, 0]
        a, b, c, d = nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]
        cells = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
        cells = cells[(cells != np.roll(cells, 1, axis=1)).all(axis=1), :: self.chart.hand]
        used = np.unique(cells)
        if self.chart.numbering:
            random = np.random.default_rng(self.chart.numbering)
            used, cells = random.permutation(used), random.permutation(cells)
            cells = np.take_along_axis(
                cells, (random.integers(3, size=(len(cells), 1)) + np.arange(3)) % 3, axis=1
            )
        number = np.zeros(nodes.size, int)
        number[used] = np.arange(len(used))
        mesh = cl.Mesh(self.grid.reshape(-1, 3)[used], number[cells])
        self.part = site.model.add_mesh(mesh, self.section(data.wall), axis=site.turn @ (0, 1, 0))

    def _edge(self, ranges):
        """-1 or 1 if a line is on the boundary where the other parameter is least or greatest."""
        across = S if ranges[S][0] == ranges[S][1] else T
        if across == T and self.closed:
            return 0
        return dict(zip(self.ranges[across], (-1, 1), strict=True)).get(ranges[across][0], 0)

    def place(self, ranges):
        pairs = zip(self.lines, ranges, strict=True)
        within = [(low <= lines) & (lines <= high) for lines, (low, high) in pairs]
        points = self.grid[np.ix_(*within)].reshape(-1, 3)
        dimension, tree = sum(low < high for low, high in ranges), KDTree(points)

        def chosen(*xyz):
            return tree.query(np.stack(xyz, axis=-1))[0] < 1e-9 * self.site.m

        if dimension == 0:
            return self.part.node(tuple(points[0]))
        if dimension == 1 and self._edge(ranges):
            return self.part.boundary(chosen)
        return self.part.where(chosen, dimension=dimension)

    def point(self, s, t):
        """The position on the flat cell that has these parameters."""
        i, j = (np.searchsorted(lines, x) - 1 for lines, x in zip(self.lines, (s, t), strict=True))
        x, y = (
            np.interp(at, lines[k : k + 2], (0, 1))
            for at, lines, k in ((s, self.lines[S], i), (t, self.lines[T], j))
        )
        corners = self.grid[[i, i + (x > y), i + 1], [j, j + (x <= y), j + 1]]
        return np.dot([1 - max(x, y), abs(x - y), min(x, y)], corners)

    def angle(self, along_s, along_t):
        # Direction 1 is along t.
        return np.arctan2(-along_s * self.chart.hand, along_t)

    def local_letters(self):
        return {"t": "1", "s": "2"}

    def way(self, ranges, along):
        """A line starts at its least end in x, then y, then z."""
        start, end = self.position(*np.array(ranges, float)) / self.site.m
        return next((np.sign(gap) for gap in end - start if abs(gap) > 1e-9), 1)

    def axis_way(self, ranges, along):
        """A boundary runs with its cells on the left, as seen from the top."""
        return self._edge(ranges) * (1 if along == T else -1) * self.chart.hand
