"""Plane figures, from which patches are made."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Array, Data
from .._base.errors import ModelError

MOST_CORNERS = 200
# Corners and sides that come within this share of the size touch.
_TOUCHING = 1e-6
_QUARTER = np.pi / 2


def _arc(centre: tuple[float, float], radii: tuple[float, float], quarter: int) -> Data:
    angles = quarter * _QUARTER, (quarter + 1) * _QUARTER
    return {"arc": {"centre": centre, "radii": radii, "angles": angles}}


class Outline:
    """A plane figure, for `Part.patch`. Its x lies along direction 1, and its y along direction 2.

    Make one with `circle`, `ellipse`, `rectangle` or `polygon`.
    """

    def __init__(self) -> None:
        raise ModelError(
            "make an outline with cl.Outline.circle(), .ellipse(), .rectangle() or .polygon()."
        )

    _strokes: list[Data]
    # The call that made it.
    _kind: str
    _arguments: Data

    @classmethod
    def _of(cls, strokes: list[Data], kind: str, **arguments: object) -> "Outline":
        outline = object.__new__(cls)
        outline._strokes, outline._kind, outline._arguments = strokes, kind, arguments
        return outline

    @classmethod
    def circle(cls, radius: float) -> "Outline":
        """A circle about the origin."""
        radius = checks.positive("radius", radius)
        return cls._of(cls.ellipse(radius, radius)._strokes, "circle", radius=radius)

    @classmethod
    def ellipse(cls, a: float, b: float) -> "Outline":
        """An ellipse about the origin, with half-axes `a` along x and `b` along y."""
        a, b = checks.positive("a", a), checks.positive("b", b)
        return cls._of([_arc((0, 0), (a, b), k) for k in range(4)], "ellipse", a=a, b=b)

    @classmethod
    def rectangle(cls, width: float, height: float, corner: float = 0) -> "Outline":
        """A rectangle about the origin, `width` along x. Its corners have the radius `corner`."""
        width, height = checks.positive("width", width), checks.positive("height", height)
        corner, most = checks.non_negative("corner", corner), min(width, height) / 2
        if corner > most * (1 + _TOUCHING):
            raise checks.wrong("corner", corner, f"at most {most:g}, half of the shorter side")
        radius, strokes = most if corner > most * (1 - _TOUCHING) else corner, []
        x, y = width / 2 - radius, height / 2 - radius
        centres = [(x, y), (-x, y), (-x, -y), (x, -y), (x, y)]
        for k, ends in enumerate(pairwise(centres)):
            outward = radius * np.array([(0, 1), (-1, 0), (0, -1), (1, 0)][k])
            strokes += [_arc(ends[0], (radius, radius), k)] * (radius > 0)
            is_straight = np.ptp(ends, axis=0).max() > _TOUCHING * most
            strokes += [{"line": (ends + outward).tolist()}] * bool(is_straight)
        return cls._of(strokes, "rectangle", width=width, height=height, corner=corner)

    @classmethod
    def polygon(cls, points: ArrayLike) -> "Outline":
        """The polygon with these corners ``(x, y)``, in their order either way round."""
        corners = polygon_corners("points", points)
        is_anticlockwise = wedge(corners - corners[0], np.roll(corners, -1, 0) - corners[0]).sum()
        ordered = corners[:: 1 if is_anticlockwise > 0 else -1].tolist()
        strokes = [{"line": ends} for ends in pairwise([*ordered, ordered[0]])]
        return cls._of(strokes, "polygon", points=corners.tolist())

    def __repr__(self) -> str:
        if self._kind == "polygon":
            return f"<Outline: a polygon of {len(self._strokes)} corners>"
        sizes = ", ".join(f"{name}={size:.6g}" for name, size in self._arguments.items())
        return f"Outline.{self._kind}({sizes})"


def polygon_corners(name: str, points: ArrayLike) -> Array:
    """The distinct corners of a polygon that does not cross itself."""
    wanted = f"from 3 to {MOST_CORNERS} corners (x, y)"
    corners: Array = checks.numbers(name, points, wanted)
    if corners.shape[1:] != (2,) or not 3 <= len(corners) <= MOST_CORNERS + 1:
        raise checks.wrong(name, points, wanted)
    size = float(np.ptp(corners, axis=0).max())
    # A corner that repeats the one before it adds nothing, as where the first closes the list.
    corners = corners[np.hypot(*(corners - np.roll(corners, -1, 0)).T) > _TOUCHING * size]
    if len(corners) < 3:
        raise checks.wrong(name, points, wanted)
    _refuse_crossings(corners, _TOUCHING * size)
    return np.asarray(corners)


def wedge(a: Array, b: Array) -> Array:
    """Twice the signed area between plane vectors."""
    area: Array = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return area


def _refuse_crossings(corners: Array, tolerance: float) -> None:
    """Refuse a polygon of which two sides cross, or a corner lies on a side that is not its own."""
    count, sides = len(corners), np.roll(corners, -1, 0) - corners
    # By side and corner.
    offsets = corners - corners[:, None]
    shares = ((offsets * sides[:, None]).sum(-1) / (sides**2).sum(-1)[:, None]).clip(0, 1)
    gaps = np.linalg.norm(offsets - shares[..., None] * sides[:, None], axis=-1)
    steps = (np.arange(count) - np.arange(count)[:, None]) % count
    if len(touching := np.argwhere((gaps < tolerance) & (steps > 1))):
        point = corners[touching[0, 1]]
    else:
        heights = wedge(sides[:, None], offsets)
        straddles = (heights * np.roll(heights, -1, 1) < 0) & (steps > 1) & (steps < count - 1)
        if not len(crossing := np.argwhere(straddles & straddles.T)):
            return
        side, k = crossing[0]
        share = heights[side, k] / (heights[side, k] - heights[side, (k + 1) % count])
        point = corners[k] + share * sides[k]
    raise ModelError(
        f"the outline crosses or touches itself at ({point[0]:.4g}, {point[1]:.4g}). Give its "
        "corners in their order round it."
    )


def enclosing_centre(points: Array) -> Array:
    """The centre of the smallest circle that holds some points (x, y)."""

    def centres(rim: Array) -> Iterator[Array]:
        yield from ((a + b) / 2 for a, b in combinations(rim, 2))
        for a, b, c in combinations(rim, 3):
            if twice := 2 * wedge(p := b - a, q := c - a):
                yield a + (p * (q @ q) - q * (p @ p))[::-1] * (-1, 1) / twice

    def reaches(own: Array, centre: Array) -> Array:
        return np.asarray(np.linalg.norm(own - centre, axis=1))

    rim, centre = points[:1], points[0]
    while (own := reaches(points, centre)).max() > (1 + 1e-9) * reaches(rim, centre).max():
        rim = np.vstack([rim, points[own.argmax()]])
        centre = min(centres(rim), key=lambda each: reaches(rim, each).max())
    return np.asarray(centre)
