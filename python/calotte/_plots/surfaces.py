"""Contours, deformed shapes and principal directions."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from .._base import checks
from .._base.checks import Array
from .._base.errors import ModelError
from .._results.peak import within
from . import common, facets
from .colours import add_bar, colours_for, title
from .common import INK, NEGATIVE, POSITIVE, Quantity
from .regions import flattening
from .scene import Scene

if TYPE_CHECKING:
    from .._results.response import Response

# The radius of a close-up or None, and its middle, or None for the peak.
CloseUp = tuple[Any, Any]
# The points at which principal directions are drawn.
_CROSSES = 260


def _draw_in_space(
    scene: Scene, shown: list[facets.Facets], colours: Any, focus: Array, ax: Axes | None
) -> Any:
    drawn = common.axes(ax, is_3d=True)
    facets.paint(drawn, shown, colours)
    common.fit_axes(drawn, np.concatenate([own.xyz for own in shown]))
    if ax is None:
        facets.face(drawn, focus, np.concatenate([own.xyz for own in scene.samples]))
    return drawn


def _mark_peak(ax: Any, point: Any, value: float, is_singular: bool) -> None:
    text = common.number_text(value) + ", singular" * is_singular
    ax.plot(
        *np.transpose([point]),
        "o",
        color=INK,
        markerfacecolor="white",
        markersize=5,
        zorder=9,
        clip_on=False,
        gid="peak",
        in_layout=False,
    )
    # On the right, the colour bar would hide it.
    side = "right" if ax.name != "3d" and point[0] > np.mean(ax.get_xlim()) else "left"
    label = ax.text(
        *point, f"  {text}  ", fontsize="small", ha=side, va="bottom", zorder=9, bbox=common.HALO
    )
    label.set_in_layout(False)


def draw_scene(scene: Scene, flat: Any, limits: Any, close_up: CloseUp, ax: Axes | None) -> Axes:
    """See `Plots.contour`."""
    (xyz, values), (radius, about) = scene.coloured, close_up
    is_of_bars = any(own is None for own in scene.values[: len(scene.regions)])
    in_space = is_of_bars or not all(own.is_rib for own in scene.prisms)
    view = flattening(scene.regions, flat, ax, in_space=in_space)
    if view and is_of_bars:
        raise ModelError("beams and ribs are drawn in 3D. Leave out flat=, and give 3D Axes.")
    if view:
        scene = scene._replace(prisms=[], values=scene.values[: len(scene.regions)])
        xyz, values = scene.coloured
    focus = xyz[abs(values).argmax()] if about is None else np.array(checks.vector("about", about))
    shown = scene.facets()
    is_shown = np.ones(len(xyz), bool)
    if radius is not None:
        shown = facets.close_up(shown, focus, radius)
        is_shown = np.linalg.norm(xyz - focus, axis=1) <= max(
            radius, np.linalg.norm(xyz - focus, axis=1).min()
        )
    ends = scene.regular_range() if limits is None else checks.interval("limits", limits)
    colours = colours_for([values[is_shown] if ends is None else np.array(ends)])
    k = np.where(is_shown, abs(values), -1).argmax()
    if view is None:
        drawn, points = _draw_in_space(scene, shown, colours, np.array(focus), ax), xyz
    else:
        drawn, plane = common.axes(ax), view.directions
        for region, own in zip(scene.regions, scene.values, strict=True):
            assert own is not None
            if plane is None:
                region.fill_unrolled(drawn, own, colours)
            else:
                region.fill(drawn, region.sample.xyz @ plane.T, own, colours)
        points = scene.regions[0].sample._raw("uv") if plane is None else xyz @ plane.T
        drawn.set(
            aspect="auto" if plane is None else "equal", xlabel=view.names[0], ylabel=view.names[1]
        )
        if radius is not None and np.ptp(points[is_shown], axis=0).all():
            drawn.set(
                **{
                    f"{c}lim": (own.min(), own.max())
                    for c, own in zip("xy", points[is_shown].T, strict=True)
                }
            )
    if np.ptp(values) > 1e-3 * abs(values[k]):
        is_singular = not scene.is_smooth and within(scene.result._singular, xyz[k][None])[0]
        _mark_peak(drawn, points[k], values[k], bool(is_singular))
    common.label_axes(drawn, title(scene.result.name, [values[is_shown]]))
    add_bar(drawn, colours, scene.label, is_clipped=ends is not None)
    finished: Axes = drawn
    return finished


def draw_deformed(
    result: "Response", scale: float | None, close_up: CloseUp, ax: Axes | None
) -> Axes:
    """See `Plots.deformed`."""
    scene = Scene.of(result, None, Quantity("displacement", None, None, None, 1, None))
    (xyz, sizes), (radius, about) = scene.coloured, close_up
    size = np.ptp(xyz, axis=0).max() if radius is None else 2 * checks.positive("close_up", radius)
    scale = checks.positive("scale", scene.visible_scale(size) if scale is None else scale)
    focus = xyz[sizes.argmax()] if about is None else np.array(checks.vector("about", about))
    shown = scene.facets(scale)
    if radius is not None:
        nearest = np.linalg.norm(xyz - focus, axis=1).argmin()
        shift = np.concatenate([own.displacement for own in scene.samples])[nearest]
        shown = facets.close_up(shown, focus + scale * shift, radius)
    drawn = _draw_in_space(scene, shown, colours := colours_for([sizes]), np.array(focus), ax)
    if radius is None:
        edges = [border for region in scene.regions for border in region.borders()]
        edges += [own.sample.xyz for own in scene.prisms if not own.is_rib]
        drawn.add_collection(
            Line3DCollection(edges, colors=INK, linewidths=0.6, linestyles="--", alpha=0.6)
        )
        common.fit_axes(drawn, np.concatenate([xyz, *(own.xyz for own in shown)]))
    largest = common.number_text(sizes.max())
    common.label_axes(
        drawn, f"{result.name}: displacements \N{MULTIPLICATION SIGN} {scale:g}, largest {largest}"
    )
    add_bar(drawn, colours, "displacement")
    finished: Axes = drawn
    return finished


def _tensors(sample: Any, name: str, z: Any) -> Array:
    source, stem = (sample.stress(z), "s") if name == "stress" else (sample, name)
    return np.array(
        [[getattr(source, stem + own) for own in row] for row in (("11", "12"), ("12", "22"))]
    ).T


def draw_principal(
    result: "Response", place: Any, name: str, z: Any, flat: Any, ax: Axes | None
) -> Axes:
    """See `Plots.principal`."""
    checks.choice("quantity", name, ("N", "M", "stress"))
    scene = Scene.of(
        result, result._parts if place is None else place, Quantity("w", None, None, None, 1, None)
    )
    view, samples = (
        flattening(scene.regions, flat, ax, in_space=False),
        [own.sample for own in scene.regions],
    )
    if view and view.directions is None:
        raise ModelError("directions cannot be unrolled. Leave out flat=, or give flat='plan'.")
    xyz, axes = (np.concatenate([own._raw(n) for own in samples]) for n in ("xyz", "axes"))
    tensors, drawn = (
        np.concatenate([_tensors(own, name, z) for own in samples]),
        common.axes(ax, is_3d=not view),
    )
    is_seen, middle = ~within(result._singular, xyz, 2), (xyz.min(axis=0) + xyz.max(axis=0)) / 2
    if not view:
        facets.paint(drawn, [own._replace(values=None) for own in scene.facets()], None)
        common.fit_axes(drawn, xyz)
        # What faces away is hidden behind the rest, in a shell that closes.
        up, round_ = np.radians([drawn.elev, drawn.azim])
        eye = np.array([np.cos(up) * np.cos(round_), np.cos(up) * np.sin(round_), np.sin(up)])
        outward = np.sign(((xyz - middle) * axes[:, 6:]).sum(axis=1)) * (axes[:, 6:] @ eye)
        is_closed = any(
            not own.shell.is_faceted and any(own.place.part.surface._closed)
            for own in scene.regions
        )
        is_seen &= outward > 0.15 if is_closed and (outward > 0.15).any() else True
    rows = np.flatnonzero(is_seen if is_seen.any() else ~is_seen)
    rows = rows[common.spread_out(xyz[rows], _CROSSES)]
    spacing = np.linalg.norm(xyz[rows[:-1]] - xyz[rows[-1]], axis=1).min(initial=np.ptp(xyz))
    sizes, ways = np.linalg.eigh(tensors[rows])
    arms = np.einsum("kij,kic->kjc", ways, axes[rows, :6].reshape(-1, 2, 3))
    arms *= (0.75 * spacing * sizes / (abs(sizes).max() or 1))[..., None]
    plane = np.eye(3) if not view or view.directions is None else view.directions
    for sign, colour, label in ((1, POSITIVE, "positive"), (-1, NEGATIVE, "negative")):
        k, way = np.nonzero(sign * sizes > 0.02 * abs(sizes).max())
        # Tension points outward, and compression inward.
        both = np.concatenate([arms[k, way], -arms[k, way]])
        tails = np.tile(xyz[rows[k]], (2, 1)) - both * (sign < 0)
        style = (
            {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.0025}
            if view
            else {"linewidth": 0.8, "zorder": 5}
        )
        if len(k):
            drawn.quiver(
                *(tails @ plane.T).T, *(both @ plane.T).T, color=colour, label=label, **style
            )
    if view:
        for border in (line for region in scene.regions for line in region.borders()):
            drawn.plot(*(border @ plane.T).T, color=INK, linewidth=0.7)
        drawn.set(aspect="equal", xlabel=view.names[0], ylabel=view.names[1])
    common.label_axes(drawn, title(f"{result.name}, principal {name}", [sizes]))
    if sizes.any():
        common.legend(drawn, loc="upper right")
    finished: Axes = drawn
    return finished
