"""The triangles of a part, and the nodes, edges and cells that a place selects."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.checks import Array, Data, Indices, Vector
from .mesh import NONE


class Selection(NamedTuple):
    """A place. A line's edges are numbered 3 x cell + corner, and run to the next corner."""

    dimension: int
    nodes: Indices
    edges: Indices = NONE
    cells: Indices = NONE

    def data(self) -> Data:
        """The form that the core reads."""
        edges = np.column_stack(np.divmod(self.edges, 3))
        return {"nodes": packed(self.nodes), "edges": packed(edges), "cells": packed(self.cells)}


def packed(indices: Indices) -> bytes:
    """Indices as the core reads them."""
    return indices.astype(np.uintp).tobytes()


def unit(vectors: Array) -> Array:
    """Vectors along the last axis, scaled to a length of 1 unless they have none."""
    scaled: Array = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
    return scaled


class Triangulation:
    """Points, and cells of three."""

    def __init__(self, points: Array, cells: Indices, axis: Vector = (1.0, 0.0, 0.0)) -> None:
        self.points, self.cells, self.axis = points, cells, axis

    def ends(self, edges: Indices) -> Indices:
        """The two nodes of each edge."""
        cells, corners = np.divmod(edges, 3)
        ends: Indices = self.cells[cells[:, None], (corners[:, None] + [0, 1]) % 3]
        return ends

    def _key(self, ends: Indices) -> Indices:
        keys: Indices = ends.min(axis=1) * len(self.points) + ends.max(axis=1)
        return keys

    @cached_property
    def _table(self) -> tuple[Indices, Indices]:
        """The keys of all edges, sorted, and the edge of each."""
        keys = self._key(self.ends(np.arange(self.cells.size)))
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    def between(self, ends: Indices) -> tuple[Indices, Indices]:
        """The first edge between each two nodes, and how many cells have it: 1 on the boundary."""
        (keys, edges), wanted = self._table, self._key(ends)
        first, last = (np.searchsorted(keys, wanted, side) for side in ("left", "right"))
        return edges[first.clip(max=len(keys) - 1)], last - first

    def cells_beside(self, ends: Indices) -> Indices:
        """The first and the last cell that has the edge between each two nodes."""
        (keys, edges), wanted = self._table, self._key(ends)
        first, last = (np.searchsorted(keys, wanted, side) for side in ("left", "right"))
        cells: Indices = edges[np.column_stack([first, last - 1])] // 3
        return cells

    @cached_property
    def edges(self) -> tuple[Indices, Indices]:
        """Each edge once, and how many cells have it."""
        _, first, counts = np.unique(self._table[0], return_index=True, return_counts=True)
        return self._table[1][first], counts

    def line(self, edges: Indices) -> Selection:
        """The place that some edges make."""
        return Selection(1, np.unique(self.ends(edges)), np.unique(edges))

    def region(self, cells: Indices) -> Selection:
        """The place that some cells make."""
        return Selection(2, np.unique(self.cells[cells]), cells=cells)

    def chords(self, edges: Indices) -> Array:
        """The vector along each edge."""
        ends = self.points[self.ends(edges)]
        chords: Array = ends[:, 1] - ends[:, 0]
        return chords

    @cached_property
    def areas(self) -> Array:
        """Each cell's normal, times its area."""
        a, b, c = self.points[self.cells.T]
        areas: Array = np.cross(b - a, c - a) / 2
        return areas

    @cached_property
    def corner_of(self) -> Indices:
        """One corner at each node, as 3 x cell + corner."""
        return np.unique(self.cells, return_index=True)[1]

    def axes(self, nodes: Indices) -> Array:
        """Directions 1 and 2 and the normal at nodes, shaped (n, 3, 3)."""
        normals = np.zeros_like(self.points)
        np.add.at(normals, self.cells, self.areas[:, None])
        normals = unit(normals[nodes] + 1e-9 * self.areas[self.corner_of[nodes] // 3])
        choices = np.array([self.axis, (0, 0, 1), (1, 0, 0)])
        along = choices[(abs(normals @ choices.T) <= np.cos(np.radians(1))).argmax(axis=1)]
        second = unit(np.cross(normals, along))
        return np.stack([np.cross(second, normals), second, normals], axis=1)


def reflected(points: Array, origin: Array | float, normal: Array) -> Array:
    """The mirror images of points, in the plane through an `origin` that has a unit `normal`."""
    return np.asarray(points - 2 * ((points - origin) @ normal)[..., None] * normal)
