"""The report as a whole."""

import datetime
import os
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base import checks
from .._base.diagnostics import Diagnostic, collecting, distinct
from .._base.writing import write_whole
from .._model.description import Description
from .._model.model import Model
from .._results.design import Check
from .._results.resistance import Resistance
from .._results.response import Response
from .._results.results import Results
from .._results.sequence import ResultSequence
from . import model
from .chapters import CHAPTERS
from .page import Page

MOST_ITEMS = 1000


def _description(item: Any) -> Description | None:
    """That of the model which an item is, or is of."""
    if isinstance(item, Resistance):
        item = item.modes or next(iter(item.paths), None)
    if isinstance(item, Results | ResultSequence):
        item = next(iter(item.values() if isinstance(item, Results) else item), None)
    item = item._source[0] if isinstance(item, Check) else item
    return (
        Description(item)
        if isinstance(item, Model)
        else item._description
        if isinstance(item, Response)
        else None
    )


def _write_item(page: Page, item: Any, diagrams: Any) -> None:
    chapter = next((own for kind, own in CHAPTERS.items() if isinstance(item, kind)), None)
    if isinstance(item, str):
        for block in filter(None, map(str.strip, item.split("\n\n"))):
            heading, _, rest = block.partition("\n") if block.startswith("# ") else ("", "", block)
            for text, tag in ((heading[2:], "h2"), (rest, "p")):
                if text:
                    page.text(text, tag)
    elif isinstance(item, Figure | Axes):
        page.figure(item.figure, is_wide=True)  # type: ignore[arg-type]
    elif isinstance(item, ResultSequence) and not len(item):
        page.text("An analysis has no states.")
    elif chapter:
        chapter(page, item, diagrams)
    elif not isinstance(item, Model):
        raise checks.wrong(
            "each item", item, "a model, a result, a check, a table, a text or a matplotlib figure"
        )


def _verdicts(items: Sequence[Any]) -> Iterator[list[Any]]:
    """A row for each check that has a limit."""
    for item in items:
        if isinstance(item, Resistance):
            subject, used = item.case, 1 / item.design
        elif isinstance(item, Check) and "utilisation" in item.quantities:
            subject, used = item._where, float(item.table()["utilisation"].max())
        else:
            continue
        yield [item.title, subject, used, "Not met" if used > 1 else "Met"]


def report(
    items: Any,
    path: str | os.PathLike[str],
    *,
    title: str = "Calculation",
    diagrams: Sequence[tuple[Any, str]] | None = None,
) -> None:
    """Write a calculation as one HTML file, which needs no network and prints on A4.

    `items` is any result or check, or a list of those with your own texts, tables and matplotlib
    figures, in the order that they are to stand in. A text that starts with "# " has a heading.
    Each model is described before its first result, and all warnings are listed at the front.

    Peaks and pictures are those of the combinations, and of the cases that are in none. The peaks
    of a path or a history are those of all its states. `diagrams` lists pairs of a line and a
    quantity to draw for each, instead of those through its peak. The estimate of the error solves
    a linear analysis again.
    """
    if isinstance(items, os.PathLike):
        raise checks.wrong("items", items, "a result or a list: the path comes second")
    file, heading = checks.path("path", path), checks.label("title", title)
    listed, wanted = (
        items if isinstance(items, list | tuple) else [items],
        'a list such as [(wall.line(u=0), "M22")]',
    )
    if not 0 < len(listed) <= MOST_ITEMS:
        raise checks.wrong("items", items, f"from 1 to {MOST_ITEMS:,} things")
    lines = (
        None
        if diagrams is None
        else [
            checks.items("diagrams", own, 2, wanted)
            for own in checks.items("diagrams", diagrams, None, wanted)
        ]
    )
    page, body, described, notes = Page(), Page(), list[list[Any]](), list[Diagnostic]()
    with collecting() as raised:
        for item in listed:
            if description := _description(item):
                # Analyses of one model share its chapter.
                model.write(own := Page(), description)
                tables: list[Any] = [block for block in own.blocks if block.startswith("<table")]
                tables += (own.part._key for own in (*description.parts, *description.framework))
                if tables not in described:
                    described.append(tables)
                    body.blocks += own.blocks
            _write_item(body, item, lines)
            notes += (
                item._warnings
                if isinstance(item, Model)
                else getattr(item, "warnings", ())
                if description
                else ()
            )
    notes += raised
    page.text(heading, "h1")
    page.text(f"Calotte {import_module('calotte').__version__}, {datetime.date.today()}")
    page.text("Warnings", "h2")
    page.table("", ["Code", "Cause and cure"], ((own.code, own.message) for own in distinct(notes)))
    if not notes:
        page.text("There are none.")
    page.table("Checks", ["Check", "Of", "Utilisation", ""], _verdicts(listed))
    page.blocks += body.blocks
    write_whole(file, page.html(heading).encode(errors="replace"))
