"""Diagrams and contours of design checks."""

from typing import Any

from matplotlib.axes import Axes

from .._base import checks
from .._base.errors import ModelError
from .._results.design import Check
from . import common
from .common import Quantity
from .diagram import draw_curves
from .regions import Region
from .scene import Scene
from .surfaces import draw_scene

# These have other units than the main quantities of their checks.
_APART = ("shear", "utilisation", "steel_stress", "compression_depth")


def draw_check(
    check: Check, given: Any, flat: Any, units: tuple[Any, Any], ax: Axes | None
) -> Axes:
    """See `Check.plot`."""
    (result, place, _), sample = check._source, check._sample
    main = [own for own in check.quantities if own not in _APART]
    names = [
        checks.choice("quantity", own, check.quantities)
        for own in common.one_or_more(main if given is None else given)
    ]
    heading, is_region = check.title.partition(" by ")[0], getattr(place, "_dimension", 0) == 2
    quantity = Quantity(
        names[0] if is_region or len(names) == 1 else heading.lower(), None, None, None, *units
    )
    if is_region:
        values = check._columns[names[0]] * quantity.scale
        scene = Scene(
            result, [Region.of(result, place, sample=sample)], [], [values], quantity.label
        )
        painted = draw_scene(scene, flat, None, (None, None), ax)
        common.label_axes(painted, f"{heading}: {painted.get_title().rpartition(': ')[2]}")
        return painted
    if not sample._raw("s").any():
        raise ModelError(f"a check is drawn along a line or on a region, and {place} is neither.")
    drawn: Axes = common.axes(ax)
    draw_curves(
        drawn,
        sample.s,
        {own: check._columns[own] * quantity.scale for own in names},
        sample._resumes,
    )
    for own in names:
        limit = check.options.get("limit" if own in ("top", "bottom") else own)
        if limit is not None:
            colour = common.COLOURS[names.index(own)]
            drawn.axhline(limit * quantity.scale, color=colour, linestyle="--", linewidth=0.9)
    common.label_axes(drawn, f"{heading}: {check._where}", "arc length s", quantity.label)
    common.legend(drawn)
    return drawn
