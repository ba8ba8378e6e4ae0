"""What modes, paths and histories have in common."""

import os
from collections.abc import Sequence
from typing import Any, Generic, TypeVar, overload

import numpy as np

from .._base import later
from .._base.checks import Array, read_only
from .._base.diagnostics import Diagnostic, Diagnostics, Subject, by_subject
from .._base.errors import ModelError
from .._model.model import Model
from .response import Response
from .sample import all_levels, largest_in_rows

_T = TypeVar("_T", bound=Response)


class ResultSequence(Sequence[_T], Generic[_T]):
    """A sequence of results."""

    _items: Sequence[_T]

    @overload
    def __getitem__(self, index: int) -> _T: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[_T]: ...

    def __getitem__(self, index: int | slice) -> _T | Sequence[_T]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    @property
    def model(self) -> Model:
        """A copy of the model as it was analysed."""
        if not self:
            raise ModelError("there are no states, and so there is no model.")
        return self[0].model

    @property
    def warnings(self) -> Diagnostics:
        """The warnings of all its results. One that several give is listed as the last gives it."""
        latest: dict[Subject, Diagnostic] = {}
        for item in self:
            latest |= by_subject(item.warnings)
        return tuple(latest.values())

    def _values(self, place: Any, name: str, z: Any, layer: Any, on: Any) -> Array:
        """For each result, the value at a place that is largest in size."""
        found = (all_levels(own.at(place, on=on), name, z, layer) for own in self)
        return read_only(np.concatenate([[], *(largest_in_rows(own[None]) for own in found)]))

    def interactive(self, quantity: str = "displacement", **options: Any) -> Any:
        """`Plots.interactive`, with a slider that steps through its results, up to 60."""
        return later.plots.draw_interactive(self, quantity, options)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a series for ParaView: "x.pvd", which lists "x_0000.vtu" and so on beside it.

        Its time is that of a history, and otherwise the number of the state or the mode.
        """
        later.paraview.write_series(self._items, getattr(self, "times", range(len(self))), path)
