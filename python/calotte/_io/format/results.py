"""Results: an analysis holds a model and its mesh, and each solution of it holds some states."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ... import _core
from ..._base import checks
from ..._base.checks import Data, read_only
from ..._model.description import Description
from ..._model.model import Model
from ..._results import stored
from ..._results.estimate import Estimate
from ..._results.history import CAUSES, History, Instant
from ..._results.modes import Buckling, BucklingMode, Question, Vibration, VibrationMode
from ..._results.path import Path, State
from ..._results.response import Response
from ..._results.result import Accuracy, Result
from ..._results.results import Results
from .arguments import read_singularity, read_warnings, write_warnings
from .model import read_model, write_model
from .records import Codec, Reader, Writer, pick, require


class _Solution(NamedTuple):
    description: Description
    solution: _core.Solution
    states: list[Data]
    # Only that of a static analysis has it.
    accuracy: Accuracy | None


def _write_analysis(writer: Writer, result: Response) -> Data:
    return {
        "model": write_model(writer, Model._of(result._description)),
        "discretisation": result._solution.discretisation(),
        "warnings": write_warnings(result._description.warnings),
        "timed": result._description.is_timed,
    }


def _read_analysis(reader: Reader, record: Data) -> Description:
    description = Description(model := read_model(reader, record["model"]))
    require(description.parts or description.framework, "an analysis has no parts")
    description.model, description.warnings = model, read_warnings(record["warnings"])
    description.is_timed = checks.flag("timed", record.get("timed", False))
    stored.restore_mesh(description, record["discretisation"])
    return description


def _write_solution(writer: Writer, result: Response) -> Data:
    accuracy = getattr(result, "_accuracy", None)
    estimate = accuracy and accuracy.estimate
    analysis = partial(_write_analysis, writer, result)
    return {
        "analysis": writer.record(result._description, "Analysis", analysis),
        "states": result._solution.states(),
        "unknowns": result._solution.unknowns,
        "warnings": result._solution.diagnostics,
        "static": accuracy is not None,
        "estimates": estimate
        and [
            {
                "error": None if error is None else float(error),
                "singularities": [point._asdict() for point in points],
            }
            for error, points in zip(estimate.errors, estimate.singularities, strict=True)
        ],
    }


def _read_solution(reader: Reader, record: Data) -> _Solution:
    description, states = reader.one(record["analysis"], Description), record["states"]
    solution = stored.restore(description, states, record["unknowns"], record["warnings"])
    if not record["static"]:
        return _Solution(description, solution, states, None)
    # With contact, a case may have no equilibrium.
    lost: list[Any] = [([], True)] * any(own.label == "contact" for own in description.supports)
    require(
        len(states) == len(description.cases)
        and all(
            (state["cases"], state["totals"] is None) in [([[name, 1]], False), *lost]
            for state, name in zip(states, description.cases, strict=True)
        ),
        "the states of a static analysis are not the cases of its model",
    )
    estimate = None
    if (cases := record["estimates"]) is not None:
        require(len(cases) == len(states), "an error estimate has other cases than its model")
        given = (case["error"] for case in cases)
        errors = [None if own is None else checks.non_negative("error", own) for own in given]
        estimate = Estimate(
            errors, [list(map(read_singularity, c["singularities"])) for c in cases]
        )
    return _Solution(description, solution, states, Accuracy(estimate))


def _numbers(name: str, values: Any) -> Any:
    return read_only([checks.number(name, value) for value in values])


def _losses(name: str, rows: Any) -> Any:
    if rows is None:
        return None
    return read_only(
        [_numbers(name, checks.items(name, own, len(CAUSES), "five forces")) for own in rows]
    )


def result_codec(kind: type[Response], **fields: tuple[str, Callable[[str, Any], Any]]) -> Codec:
    """`fields` has the attribute and the check of each field that this kind of result adds."""

    def write(writer: Writer, result: Response) -> Data:
        solution = writer.record(
            result._solution, "Solution", partial(_write_solution, writer, result)
        )
        values = {name: getattr(result, attribute) for name, (attribute, _) in fields.items()}
        return {"name": result.name, "solution": solution, "state": result._index} | {
            name: value.tolist() if hasattr(value, "tolist") else value
            for name, value in values.items()
        }

    def read(reader: Reader, record: Data) -> Response:
        description, solution, states, accuracy = reader.one(record["solution"], _Solution)
        state, result = pick(states, record["state"]), object.__new__(kind)
        require(
            (state["totals"] is not None, accuracy is not None)
            == (issubclass(kind, Result), kind is Result),
            f"a {kind.__name__} has the state of another kind of analysis",
        )
        Response.__init__(result, str(record["name"]), record["state"], description, solution)
        for name, (attribute, check) in fields.items():
            setattr(result, attribute, check(name, record.get(name)))
        if isinstance(result, Instant):
            require(len(result._anchored) == len(description.tendons), "a state has other tendons")
            require(
                result._losses is None or len(result._losses) == len(description.tendons),
                "a state has other losses",
            )
        elif isinstance(result, Result) and accuracy:
            require(state["cases"][0][0] == result.name, "a result has the state of another case")
            result._accuracy = accuracy
        return result

    return Codec(kind.__name__, write, read)


def of_one_analysis(reader: Reader, plain: list[Any], kind: Any) -> tuple[Any, ...]:
    """Some results of one kind, which must share their model."""
    items: tuple[Response, ...] = reader.each(plain, kind)
    require(len({id(item._description) for item in items}) < 2, "results of two analyses are mixed")
    return items


def _read_results(reader: Reader, record: Data) -> Results:
    results, items = object.__new__(Results), of_one_analysis(reader, record["results"], Result)
    results._solution, results._results = items[0]._solution, {item.name: item for item in items}
    cases = list(items[0]._description.cases)
    results._lost = [name for k, name in enumerate(cases) if not results._solution.factors(k)]
    kept = [name for name in cases if name not in results._lost]
    require(list(results) == kept, "results lack some of their cases")
    return results


def _write_path(writer: Writer, path: Path) -> Data:
    return {
        "case": path._case,
        "states": writer.values(path),
        "limit_points": writer.values(path.limit_points),
        "bifurcations": list(path.bifurcations),
        "plateau": path.plateau,
    }


def _read_path(reader: Reader, record: Data) -> Path:
    states = of_one_analysis(reader, record["states"], State)
    limits = reader.each(record["limit_points"], State)
    require(set(limits) <= set(states), "a limit point is off its path")
    bifurcations, plateau = (
        _numbers("factor", record["bifurcations"]).tolist(),
        record.get("plateau"),
    )
    plateau = None if plateau is None else checks.number("plateau", plateau)
    return Path(str(record["case"]), states, limits, bifurcations, plateau)


def _read_history(reader: Reader, record: Data) -> History:
    steps = checks.integer("steps", record["steps"], 0)
    return History(of_one_analysis(reader, record["states"], Instant), steps)


def _modes(kind: type[Buckling | Vibration], mode: type[Response], values: str) -> Codec:
    def read(reader: Reader, record: Data) -> Buckling | Vibration:
        modes = object.__new__(kind)
        modes._items = of_one_analysis(reader, record["modes"], mode)
        require(len(modes), "there are no modes")
        setattr(modes, values, read_only([getattr(item, kind._QUANTITY) for item in modes]))
        question, error = record.get("question"), record.get("error")
        modes._question = None if question is None else Question(**question)
        modes._error = None if error is None else checks.non_negative("error", error)
        if modes._question:
            case = modes._question.data(modes[0]._description)["case"]
            require((case is None) == (kind is Vibration), "modes answer another kind of question")
        if (shaken := record.get("participation")) is not None and isinstance(modes, Vibration):
            rows = {n: [checks.vector(n, row) for row in shaken[n]] for n in ("factors", "masses")}
            require(min(map(len, rows.values())) >= len(modes), "modes lack their masses")
            modes._participation = rows | {
                "total_mass": checks.number("mass", shaken["total_mass"])
            }
        return modes

    def write(writer: Writer, modes: Buckling | Vibration) -> Data:
        question = modes._question and modes._question._asdict() | {"modes": len(modes)}
        shaken = {"participation": modes._participation} if isinstance(modes, Vibration) else {}
        return {"modes": writer.values(modes), "question": question, "error": modes._error} | shaken

    return Codec(kind.__name__, write, read)


_FACTOR = "factor", checks.number
CODECS: dict[type, Codec] = {
    Result: result_codec(Result),
    State: result_codec(
        State, factor=_FACTOR, stable=("stable", checks.flag), residuals=("_residuals", _numbers)
    ),
    Instant: result_codec(
        Instant,
        time=("time", checks.number),
        anchoring=("_anchored", _numbers),
        losses=("_losses", _losses),
    ),
    BucklingMode: result_codec(BucklingMode, factor=_FACTOR),
    VibrationMode: result_codec(VibrationMode, frequency=("frequency", checks.non_negative)),
    Results: Codec(
        "Results",
        lambda writer, results: {"results": writer.values(results.values())},
        _read_results,
    ),
    Path: Codec("Path", _write_path, _read_path),
    History: Codec(
        "History",
        lambda writer, history: {"states": writer.values(history), "steps": history._steps},
        _read_history,
    ),
    Buckling: _modes(Buckling, BucklingMode, "factors"),
    Vibration: _modes(Vibration, VibrationMode, "frequencies"),
}
# The readers of the records that results share.
SHARED = {"Analysis": _read_analysis, "Solution": _read_solution}
