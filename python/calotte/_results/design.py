"""Checks of a wall at each point of a place, over several cases."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import checks, later
from .._base.checks import Array, Data, read_only
from .._base.diagnostics import Diagnostic, Diagnostics, collecting, distinct, warn
from .._base.display import html_rows, triple
from .._base.errors import UnknownAttributeError
from .._model.places import Place
from . import concrete
from .columns import Value
from .peak import within
from .response import Point, Response
from .sample import Sample, all_levels
from .table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .quake import SpectrumResult

# The columns of which the least value is the worst.
_LEAST = ("compression_depth",)
# Layers are unlike if one passes the linearised stress by this share of the peak.
_UNEVEN = 0.05


class Check:
    """The worst value of some quantities at each point of a place, and the case that gives it.

    Each quantity is an attribute, such as `top1`, and so is its case, such as `top1_case`. `s` and
    `xyz` say where they are. At a point each is a single value. `title` names the method, `options`
    holds its arguments, and `warnings` says where it fails.
    """

    def __init__(
        self,
        title: str,
        options: Data,
        source: tuple[Response, Any, Data],
        columns: Mapping[str, Any],
        warnings: Diagnostics = (),
    ) -> None:
        """`source` is one of the results, the place, and the options of `at`."""
        self.title, self.options, self.warnings = title, options, warnings
        self._source, self._columns = source, dict(columns)
        self._sample: Sample = source[0].at(source[1], **source[2])
        self.s: Value = self._sample.s
        self.xyz: Value = self._sample.xyz

    @property
    def _where(self) -> str:
        _, place, options = self._source
        return f"{place}, in {options['on']}" if options.get("on") is not None else str(place)

    @property
    def quantities(self) -> list[str]:
        """The names of its quantities."""
        return [name for name in self._columns if not name.endswith("_case")]

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._columns:
            known = checks.listing(self._columns)
            raise UnknownAttributeError(f"{name!r} is not a result here. The results are {known}.")
        return self._columns[name][0].item() if self._sample._single else self._columns[name]

    def table(self) -> Table:
        """All of it as columns, for pandas or a CSV file."""
        x, y, z = self._sample._raw("xyz").T
        return Table(s=self._sample._raw("s")[:, 0], x=x, y=y, z=z, **self._columns)

    def worst(self) -> Table:
        """A row for each `quantity`: its worst `value`, with its `case` and position."""
        table, names = self.table(), self.quantities
        rows = [(table[n].argmin if n in _LEAST else table[n].argmax)() for n in names]
        values, cases = (
            np.array([table[n + end][k] for n, k in zip(names, rows, strict=True)])
            for end in ("", "_case")
        )
        return Table(
            quantity=np.array(names), value=values, case=cases, **{c: table[c][rows] for c in "xyz"}
        )

    def plot(
        self,
        quantity: str | Sequence[str] | None = None,
        *,
        flat: bool | str | None = None,
        scale: float = 1.0,
        unit: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """A diagram of its main quantities or of some others, or on a region a contour of one.

        The options are those of `Plots.contour`. Returns the Axes.
        """
        return later.plots.draw_check(self, quantity, flat, (scale, unit), ax)

    def __repr__(self) -> str:
        worst = self.worst()
        pairs = zip(worst["quantity"], worst["value"], strict=True)
        return f"<Check: {', '.join(f'{name}={value:.4g}' for name, value in pairs)}>"

    def _repr_html_(self) -> str:
        size = self._source[0]._description.size
        rows = [
            [name, f"{value:.4g}", case, triple(xyz, size)]
            for name, value, case, *xyz in zip(*self.worst().values(), strict=True)
        ]
        return html_rows([f"{self.title}: {self._where}", "Worst", "Case", "At"], rows)


def shared_points(result: Response, quake: Any, place: Any, options: Data) -> Data:
    """Options of `at` that give a result and that of a spectrum the same points."""
    if not hasattr(quake, "terms"):
        raise checks.wrong("plus_minus", quake, "a result of a spectrum")
    own, other = (each.at(place, **options)._raw("xyz") for each in (result, quake.terms[0]))
    if own.shape == other.shape and np.allclose(own, other, 0, 1e-9 * np.ptp(own)):
        return options
    return options | {"count": 101 if getattr(place, "_dimension", 1) == 2 else 1001}


def _singular(check: Check) -> Diagnostics:
    """A warning if one of its worst values lies where stresses do not converge."""
    worst, points = check.worst(), check._source[0]._singular
    for name, *xyz in zip(
        *(worst[n][worst["value"] > 0] for n in ("quantity", *"xyz")), strict=True
    ):
        for point in (own for own in points if within([own], np.array([xyz]))[0]):
            message = (
                f"the worst {name} on {check._where} lies {point}, where it grows as the mesh is "
                "refined. Do not design to it: spread what acts there, or read it further off."
            )
            return (Diagnostic("singular-place", message, xyz=tuple(xyz)),)
    return ()


def _smeared_over_layers(stresses: Array) -> Diagnostics:
    """A warning if a layer's peak, the last column, passes the linearised stress before it."""
    _, linear, whole = stresses.T
    if (whole - linear).max() <= _UNEVEN * whole.max():
        return ()
    message = (
        "the membrane and bending stresses are means through layers that carry unlike stresses, so "
        "they understate those of the stiffest. Name the one that is to be checked with layer=."
    )
    return (Diagnostic("unlike-layers", message),)


class Checked(ABC):
    """The checks that one result and a set of them have."""

    @abstractmethod
    def _checked(self, cases: Sequence[str] | None) -> Sequence[Response]:
        """The results that a check runs over."""

    def _check(
        self,
        title: str,
        arguments: tuple[Place, Sequence[str] | None, Data, Data],
        names: Sequence[str],
        find: Callable[[Sample], Array],
        suffix: str = "",
    ) -> Check:
        """`arguments` are the place, the cases, the options of `at`, and those of the check."""
        place, cases, where, options = arguments
        results = self._checked(cases)
        with collecting() as notes:
            samples = [own.at(place, **where) for own in results]
            if not isinstance(samples[0], Sample):
                raise checks.wrong("place", place, "a point, a line or a region of a wall")
            values = np.array([*map(find, samples)])
        labels, columns = np.array([own.name + suffix for own in results]), {}
        for name, rows in zip(names, np.moveaxis(values, 2, 0), strict=True):
            worst = rows.argmin(axis=0) if name in _LEAST else rows.argmax(axis=0)
            columns[name] = read_only(np.take_along_axis(rows, worst[None], 0)[0])
            columns[f"{name}_case"] = labels[worst]
        check = Check(title, options, (results[0], place, where), columns)
        check.warnings = warn(*distinct(notes, _singular(check)))
        return check

    def reinforcement(
        self,
        place: Place,
        fck: float,
        fyk: float,
        cover: float,
        cases: Sequence[str] | None = None,
        *,
        gamma_c: float = 1.5,
        gamma_s: float = 1.15,
        alpha_cc: float = 1.0,
        cot_theta: float = 1.0,
        plus_minus: "SpectrumResult | None" = None,
        on: Place | None = None,
        axis: str | Point | None = None,
        count: int | None = None,
    ) -> Check:
        """The steel that a wall needs, by the sandwich model and EN 1992-1-1:2004, in N and m.

        `top1`, `top2`, `bottom1` and `bottom2` are areas per length, of the bars of each face that
        run along directions 1 and 2. `shear` is that of links per area. Where the concrete's
        `utilisation` passes 1, no steel is enough. No minimum steel is added.

        `cover` is from a face to the middle of its bars. The `cases` are the combinations unless
        given, or all if there are none. `cot_theta` is for the struts of shear. `on`, `axis` and
        `count` are as in `Result.at`.

        `plus_minus` is a result of `response_spectrum`. The peak of each section force is added to
        each case with its worst sign, which errs on the safe side.
        """
        factors = {
            "gamma_c": gamma_c,
            "gamma_s": gamma_s,
            "alpha_cc": alpha_cc,
            "cot_theta": cot_theta,
        }
        data, options = (
            concrete.strengths(fck, fyk, cover, factors),
            {"fck": fck, "fyk": fyk, "cover": cover} | factors,
        )
        where: Data = {"on": on, "axis": axis, "count": count}
        swing, suffix = None, ""
        if plus_minus is not None:
            where = shared_points(self._checked(cases)[0], plus_minus, place, where)
            swing, suffix = plus_minus.at(place, **where), f" \N{PLUS-MINUS SIGN} {plus_minus.name}"
        found = self._check(
            "Reinforcement by EN 1992-1-1:2004, 6.2 and Annex F",
            (place, cases, where, options),
            (*concrete.LAYERS, "shear", "utilisation"),
            lambda sample: concrete.reinforcement(sample, swing, data),
            suffix,
        )
        *_, (_, used, case, *xyz) = zip(*found.worst().values(), strict=True)
        if used > 1:
            message = (
                f"no steel is enough near {triple(xyz, found._source[0]._description.size)}: in "
                f"{str(case)!r} the concrete is used {used:.3g} times. Thicken the wall where "
                "utilisation passes 1, or spread any load that acts at a point."
            )
            found.warnings += warn(Diagnostic("concrete-crushes", message, xyz=tuple(xyz)))
        return found

    def crack_width(
        self,
        place: Place,
        fck: float,
        cover: float,
        diameter: float | Mapping[str, float],
        spacing: float | Mapping[str, float],
        cases: Sequence[str] | None = None,
        *,
        limit: float | None = None,
        kt: float = 0.4,
        k3: float = 3.4,
        k4: float = 0.425,
        fct_eff: float | None = None,
        Es: float = 200e9,
        creep: float = 0.0,
        on: Place | None = None,
        axis: str | Point | None = None,
        count: int | None = None,
    ) -> Check:
        """The width of cracks by EN 1992-1-1:2004, 7.3.4, with given ribbed bars, in N and m.

        It has those of the `top` and the `bottom`, the greatest `steel_stress`, and the least
        `compression_depth`, which is 0 where cracks run through. Whatever is in tension is taken as
        cracked. Name the `cases` of service. With a `limit` on the width, it has a `utilisation`.

        `diameter` and `spacing` are lengths, or mappings from "top1", "top2", "bottom1" and
        "bottom2". `kt` is 0.4 for lasting loads and 0.6 for short ones. `fct_eff` is fctm unless
        given. A `creep` coefficient softens the cracked section. The rest is as in `reinforcement`.
        """
        factors = {"kt": kt, "k3": k3, "k4": k4, "fct_eff": fct_eff, "Es": Es, "creep": creep}
        data = concrete.bars(fck, cover, (diameter, spacing), factors)
        options = {"fck": fck, "cover": cover, "diameter": diameter, "spacing": spacing} | factors
        names = ["top", "bottom", "steel_stress", "compression_depth"]
        if limit is not None:
            options["limit"] = concrete.width_limit(limit)
            names.append("utilisation")

        def find(sample: Sample) -> Array:
            found = _core.crack_widths(concrete.section_forces(sample, data["cover"]), data)
            used = () if limit is None else (found[:, :2].max(axis=1) / limit,)
            return np.column_stack([found, *used])

        return self._check(
            "Cracks by EN 1992-1-1:2004, 7.3.4",
            (place, cases, {"on": on, "axis": axis, "count": count}, options),
            names,
            find,
        )

    def vessel_stresses(
        self,
        place: Place,
        cases: Sequence[str] | None = None,
        *,
        membrane: float | None = None,
        membrane_bending: float | None = None,
        peak: float | None = None,
        criterion: str = "tresca",
        layer: int | None = None,
        on: Place | None = None,
        count: int | None = None,
    ) -> Check:
        """The `membrane`, `membrane_bending` and `peak` stress along a line or round a weld.

        Each is the "tresca" or "von_mises" stress of the worse face, split as in
        `Sample.linearised`. `peak` is the whole stress, which in a shell has no notch. The
        arguments of those names are limits, and `utilisation` is the greatest ratio to any of them.
        In a lined or clad wall, name the `layer` that carries the load. The rest is as in
        `reinforcement`.
        """
        given = {"membrane": membrane, "membrane_bending": membrane_bending, "peak": peak}
        limits = [
            np.inf if own is None else checks.positive(name, own) for name, own in given.items()
        ]
        name, names = checks.choice("criterion", criterion, ("tresca", "von_mises")), list(given)

        def find(sample: Sample) -> Array:
            whole = all_levels(sample, name, None, layer).max(axis=0)
            each = [
                [
                    *(np.atleast_1d(getattr(own, name)) for own in (split.membrane, split.linear)),
                    whole,
                ]
                for split in (sample.linearised(z, layer=layer) for z in ("top", "bottom"))
            ]
            worse = np.max(each, axis=0).T
            if layer is None and sample._samples.layers > 1:
                warn(*_smeared_over_layers(worse))
            return np.column_stack([worse, (worse / limits).max(axis=1)])[:, : len(names)]

        names += ["utilisation"] * (min(limits) < np.inf)
        options = given | {"criterion": name} | ({} if layer is None else {"layer": layer})
        arguments = place, cases, {"on": on, "count": count}, options
        return self._check("Linearised stresses", arguments, names, find)
