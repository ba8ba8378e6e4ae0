"""Pictures that turn and zoom, through Plotly."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from .._base import checks
from .._base.errors import CalotteError, ModelError
from .._results.modes import Mode
from .._results.response import Response
from .colours import colours_for, title
from .common import Quantity
from .facets import Facets
from .scene import Scene

MOST_STEPS = 60
_OPTIONS = {
    "place": None,
    "deformed": None,
    "z": None,
    "layer": None,
    "axis": None,
    "scale": 1,
    "unit": None,
}
_LIGHTING = {"ambient": 0.75, "diffuse": 0.35, "specular": 0.02, "fresnel": 0}


def _text(text: str) -> str:
    """Plotly reads tags, mathematics and templates in what it shows."""
    return escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def _mesh(pieces: Sequence[Facets]) -> dict[str, Any]:
    starts = np.cumsum([0] + [len(own.xyz) for own in pieces])
    cells = np.concatenate([own.cells + start for own, start in zip(pieces, starts, strict=False)])
    columns = (
        *np.concatenate([own.xyz for own in pieces]).T.astype(np.float32),
        *cells.T.astype(np.uint32),
    )
    return {"type": "mesh3d", "lighting": _LIGHTING, "name": ""} | dict(
        zip("xyzijk", columns, strict=True)
    )


def _traces(scene: Scene, deformed: Any) -> tuple[list[dict[str, Any]], str]:
    """Those of one result, and its title."""
    (xyz, values), result = scene.coloured, scene.result
    scale = scene.visible_scale(np.ptp(xyz, axis=0).max()) if isinstance(result, Mode) else 0
    scale = scale if deformed is None else checks.non_negative("deformed", deformed)
    if scale and not result._has_signs:
        raise ModelError("peaks have no signs, so they make no shape. Leave out deformed=.")
    colours, pieces = colours_for([np.array(scene.regular_range() or values)]), scene.facets(scale)
    levels, label = np.asarray(getattr(colours.norm, "boundaries", ())), _text(scene.label)
    bands = [
        f"rgb{tuple(own[:3].tolist())}" for own in colours.cmap(range(len(levels) - 1), bytes=True)
    ]
    shown = [own for own in pieces if own.values is not None]
    main = _mesh(shown) | {
        "intensity": np.concatenate([own.values for own in shown if own.values is not None]),
        "colorscale": [
            [(k + end) / len(bands), own] for k, own in enumerate(bands) for end in (0, 1)
        ],
        "cmin": levels[0],
        "cmax": levels[-1],
        "colorbar": {"title": {"text": label, "side": "right"}, "len": 0.75},
        "hovertemplate": label
        + " = %{intensity:.4g}<br>(%{x:.4g}, %{y:.4g}, %{z:.4g})<extra></extra>",
    }
    grey = [own for own in pieces if own.values is None]
    rest = [_mesh(grey) | {"color": "#b8bfc7", "hoverinfo": "skip"}] if grey else []
    heading = title(
        result.name, [values]
    ) + f", displacements \N{MULTIPLICATION SIGN} {scale:g}" * bool(scale)
    return [main, *rest], _text(heading)


def draw_interactive(results: Sequence[Response], name: str, given: Mapping[str, Any]) -> Any:
    """See `Plots.interactive`."""
    try:
        from plotly.graph_objects import Figure
    except ImportError:
        raise CalotteError(
            'interactive plots need Plotly: pip install "calotte[plotly]".'
        ) from None
    for option in given:
        checks.choice("each option", option, _OPTIONS)
    if not len(results):
        raise ModelError("there are no states to draw.")
    own = _OPTIONS | dict(given)
    quantity = Quantity(name, *(own[key] for key in ("z", "layer", "axis", "scale", "unit")))
    chosen = [
        results[k]
        for k in np.unique(np.linspace(0, len(results) - 1, MOST_STEPS).round()).astype(int)
    ]
    steps = [
        _traces(Scene.of(result, own["place"], quantity), own["deformed"]) for result in chosen
    ]
    owners = np.repeat(np.arange(len(steps)), [len(step[0]) for step in steps])
    traces = [trace | {"visible": k == 0} for k, step in enumerate(steps) for trace in step[0]]
    stops = [
        {
            "label": _text(result.name),
            "method": "update",
            "args": [{"visible": (owners == k).tolist()}, {"title.text": steps[k][1]}],
        }
        for k, result in enumerate(chosen)
    ]
    layout = {
        "title": {"text": steps[0][1], "font": {"size": 14}},
        "scene": {
            "aspectmode": "data",
            "uirevision": "kept",
            "camera": {"eye": {"x": 1.3, "y": -1.8, "z": 1.1}},
        },
        "margin": {"l": 0, "r": 0, "t": 40, "b": 0},
        "template": "plotly_white",
        "height": 560,
        "sliders": [{"steps": stops, "pad": {"l": 70, "r": 70, "b": 10}}] if len(stops) > 1 else [],
    }
    return Figure(traces, layout)
