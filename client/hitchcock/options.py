"""The options of a job, of a problem and of reading a file, each declared once.

The command line's flags, the gateway's fields, a job's record and a schedule's are made from these
tables. Public functions spell out their keywords, and a test holds them to the tables. Nothing here
loads NumPy, since `hitchcock --help` needs it.
"""

import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import timedelta
from decimal import Decimal
from enum import Enum
from typing import Any, Literal, Self, TypedDict, get_args

from hitchcock.errors import InputError, Message, Option, Phrase

Priority = Literal["high", "normal", "low"]
Seconds = float | timedelta
Amount = int | float | Decimal
MetricName = Literal["great_circle", "euclidean", "manhattan"]
Unit = Literal["km", "mi"]

DEFAULT_QUEUE = "default"
MAX_DECIMALS = 9
LONGEST_SECONDS = 3653 * 86_400

_LARGEST_MAXIT = 2**63 - 1
_QUEUE_NAME = re.compile(r"[A-Za-z0-9][\w.-]{0,63}", re.ASCII)
_OR_NO_LIMIT = Phrase(", or None for no limit", "")


class Scope(Enum):
    """What an option of a job governs, which decides the calls that take it."""

    SOLVER = "solver"
    """It is kept in the job's record, and passed to the solver. Every way of solving takes it."""
    ROUTING = "routing"
    """It says where jobs wait. `map`, `compare` and schedules take it too."""
    ONE_JOB = "one job"
    """Only `submit` and `solve` take it."""


@dataclass(frozen=True)
class Declaration:
    """What the command line, the gateway and the checks need to know of one option."""

    type: type
    """Of its value in JSON. A `float` is a number of seconds, and a `Decimal` an exact amount."""
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    check: Callable[[str, Any], Any] | None = None
    """Given the option's name and a value, it returns the value to use or raises `InputError`."""
    scope: Scope | None = None
    is_recorded: bool = False
    """Whether a job's record has it as it is, under its own name."""

    def checked(self, name: str, value: object) -> Any:
        if self.choices and (not isinstance(value, str) or value not in self.choices):
            raise must_be(name, f"one of {', '.join(self.choices)}", value)
        if self.choices:
            return str(value)
        return value if self.check is None else self.check(name, value)


def must_be(name: str, expected: str | Message, value: object) -> InputError:
    return InputError(Message(Option(name), " must be ", expected, f", not {value!r:.60}."))


def check_queue(name: object) -> str:
    if not isinstance(name, str) or not _QUEUE_NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a queue. Use up to 64 letters, digits, dots, dashes and "
            "underscores, beginning with a letter or digit."
        )
    return name


def check_seconds(name: str, value: object) -> float:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise must_be(name, "a number of seconds, a timedelta or None", value)
    return float(value)


def _check_maxit(name: str, value: object) -> int:
    """A limit below 1 passes, to come back as status 3."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise must_be(name, Message("a whole number", _OR_NO_LIMIT), value)
    return max(-_LARGEST_MAXIT, min(_LARGEST_MAXIT, int(value)))


def _check_time_limit(name: str, value: object) -> float | None:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        seconds = float(value)
        if seconds >= 0:
            return None if math.isinf(seconds) else seconds
    raise must_be(name, Message("a number of seconds", _OR_NO_LIMIT), value)


def _check_expires(name: str, value: object) -> float | None:
    seconds = check_seconds(name, value)
    if seconds == math.inf:
        return None
    if not 0 < seconds <= LONGEST_SECONDS:
        raise must_be(name, "more than 0 seconds, and at most 10 years", value)
    return seconds


def _check_text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value:
        raise must_be(name, "text that is not empty", value)
    return value


def _check_names(name: str, value: object) -> tuple[str, ...]:
    names = (value,) if isinstance(value, str) else value
    if not isinstance(names, list | tuple | set | frozenset):
        raise must_be(name, "a name or a list of names", value)
    return tuple(_check_text(name, each) for each in names)


def _check_flag(name: str, value: object) -> bool:
    if isinstance(value, bool):
        return value
    is_numpy_flag = type(value).__name__ in ("bool", "bool_")
    if not (is_numpy_flag or isinstance(value, int)) or value not in (0, 1):
        raise must_be(name, "True or False", value)
    return bool(value)


def _check_decimals(name: str, value: object) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        count = int(value)
        if 0 <= count <= MAX_DECIMALS:
            return count
    raise must_be(name, f"a whole number from 0 to {MAX_DECIMALS}", value)


def _option(
    default: Any, value_type: type, help: str, metavar: str | None = None, **more: Any
) -> Any:
    declaration = Declaration(value_type, help, metavar, **more)
    if isinstance(default, dict):
        return field(default_factory=dict, metadata={"declaration": declaration})
    return field(default=default, metadata={"declaration": declaration})


def _flag(help: str) -> Any:
    return _option(False, bool, help, check=_check_flag)


def _solver_option(value_type: type, help: str, metavar: str, check: object) -> Any:
    more = {"check": check, "scope": Scope.SOLVER, "is_recorded": True}
    return _option(None, value_type, help, metavar, **more)


def declarations(table: type) -> dict[str, Declaration]:
    """List a table's options by name."""
    return {each.name: each.metadata["declaration"] for each in fields(table) if each.metadata}


@dataclass(frozen=True)
class JobOptions:
    """How a problem is solved, where it waits, and what else is asked of its job."""

    maxit: int | None = _solver_option(int, "Stop after N iterations.", "N", _check_maxit)
    time_limit: float | None = _solver_option(
        float, "Stop solving after this long.", "SECONDS", _check_time_limit
    )
    queue: str = _option(
        DEFAULT_QUEUE,
        str,
        "The queue to wait in.",
        "NAME",
        check=lambda _, name: check_queue(name),
        scope=Scope.ROUTING,
    )
    priority: str = _option(
        "normal", str, "The place in that queue.", choices=get_args(Priority), scope=Scope.ROUTING
    )
    key: str | None = _option(
        None,
        str,
        "The same key and problem give the same job.",
        "TEXT",
        check=_check_text,
        scope=Scope.ONE_JOB,
    )
    # The client checks `start_from` and `notify`, since that takes its jobs and its fleet.
    start_from: object = _option(
        None,
        str,
        "Start from a job's plan, or from one saved as JSON.",
        "ID|FILE",
        scope=Scope.ONE_JOB,
    )
    expires: float | None = _option(
        None,
        float,
        "Cancel it if it has not started by then.",
        "SECONDS",
        check=_check_expires,
        scope=Scope.ONE_JOB,
    )
    notify: str | None = _option(
        None,
        str,
        "Post a signed notice here when the job ends.",
        "URL",
        scope=Scope.ONE_JOB,
        is_recorded=True,
    )

    @staticmethod
    def of(**given: object) -> "JobOptions":
        """Check some options. None stands for an option's default."""
        for name in given:
            if name not in JOB_OPTIONS:
                raise TypeError(f"There is no option {name!r}. A job has {', '.join(JOB_OPTIONS)}.")
        return JobOptions.among(given)

    @staticmethod
    def among(arguments: Mapping[str, object]) -> "JobOptions":
        """Check the options among a call's arguments, or among the keys of a map."""
        checked = _checked(JOB_OPTIONS, arguments)
        # Making one costs a tenth of a small problem's solve, so the usual one is shared.
        return JobOptions(**checked) if checked else _NO_JOB_OPTIONS

    def changed(self) -> set[str]:
        """Name the options that do not have their defaults."""
        return {name for name, value in vars(self).items() if value != getattr(type(self), name)}

    def pick(self, names: Mapping[str, Declaration]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}


_NO_JOB_OPTIONS = JobOptions()

JOB_OPTIONS = declarations(JobOptions)
SOLVER_OPTIONS = {name: each for name, each in JOB_OPTIONS.items() if each.scope is Scope.SOLVER}
SHARED_OPTIONS = {
    name: each for name, each in JOB_OPTIONS.items() if each.scope is not Scope.ONE_JOB
}
RECORDED_OPTIONS = {name: each for name, each in JOB_OPTIONS.items() if each.is_recorded}


class SharedKeywords(TypedDict, total=False):
    """The options that `submit`, `map` and `compare` all take, for type checkers."""

    maxit: int | None
    time_limit: Seconds | None
    queue: str | None
    priority: Priority | None


@dataclass(frozen=True)
class ProblemOptions:
    """What a problem has besides its tables. Each kind of problem takes some of these."""

    allow_unbalanced: bool = _flag("If the totals differ, ship the smaller.")
    maximize: bool = _flag("Take the costs as profits, and earn the most.")
    normalize: bool = _flag("Scale the supplies and the demands to totals of 1.")
    decimals: int | None = _option(
        None, int, "Round the figures to N decimal places.", "N", check=_check_decimals
    )
    cost_decimals: int | None = _option(
        None, int, "Round only the costs.", "N", check=_check_decimals
    )
    rate: Amount = _option(
        1, Decimal, "For places with coordinates: a unit's cost per km or mile.", "N"
    )
    base_cost: Amount = _option(0, Decimal, "A unit's cost, whatever the distance.", "N")
    metric: MetricName = _option(
        "great_circle", str, "How distance is measured.", choices=get_args(MetricName)
    )
    unit: Unit = _option("km", str, "The unit of distance.", choices=get_args(Unit))
    max_distance: Amount | None = _option(None, Decimal, "Close the routes that are longer.", "N")
    ignore: str | Sequence[str] = _option(
        (), list, "A column, table or sheet to leave out.", "NAME", check=_check_names
    )

    @classmethod
    def among(cls, arguments: Mapping[str, object]) -> Self:
        """Check the options among a call's arguments, or among the keys of a map."""
        return cls(**_checked(PROBLEM_OPTIONS, arguments))

    @property
    def unit_on_globe(self) -> Unit | None:
        """The unit of distance, or None if the places lie in the plane."""
        return self.unit if self.metric == "great_circle" else None


PROBLEM_OPTIONS = declarations(ProblemOptions)
ROUNDING_OPTIONS = ("decimals", "cost_decimals")
DISTANCE_OPTIONS = ("rate", "base_cost", "metric", "unit", "max_distance")


class DistanceKeywords(TypedDict, total=False):
    """How the cost of a route follows from its length, as `read` takes it, for type checkers."""

    rate: float | Decimal | str | None
    base_cost: float | Decimal | str | None
    metric: str | None
    unit: str | None
    max_distance: float | Decimal | str | None


def _table(help: str) -> Any:
    return _option(None, bytes, help, "FILE")


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read` that say where the figures are and how they are written."""

    supply: Any = _table("The supplies: a file, sheet or range.")
    demand: Any = _table("The demands: a file, sheet or range.")
    capacities: Any = _table("The most that each route can carry: a file, sheet or range.")
    places: Any = _table("The places of a network, whose lanes are in the main file.")
    destinations: Any = _table("Destinations with coordinates, for the main file's sources.")
    sheet: str | int | None = _option(None, str, "The sheet that holds the costs.", "NAME")
    cells: str | None = _option(None, str, "Read only these cells, such as B3:G9.", "RANGE")
    layout: str | None = _option(
        None,
        str,
        "The layout, if it is not clear.",
        choices=("tableau", "lanes", "network", "counts", "h03abf"),
    )
    names: str | None = _option(
        None,
        str,
        "Which places a tableau names.",
        choices=("both", "sources", "destinations", "none"),
    )
    columns: Mapping[str, str] = _option(
        {},
        dict,
        "The heading or letter of the column with a role such as source, cost, supply or latitude.",
        "ROLE=COLUMN",
    )
    demand_row: int | None = _option(None, int, "The row of a tableau's demands.", "N")
    order: str | Sequence[str] | None = _option(
        None,
        str,
        "The order in a file of bare numbers, as in counts,demand,supply,costs.",
        "PARTS",
    )
    decimal_mark: str | None = _option(
        None, str, "Whether one and a half is 1.5 or 1,5.", "point|comma"
    )
    delimiter: str | None = _option(
        None, str, "What separates the cells: a character, tab or space.", "MARK"
    )
    encoding: str | None = _option(None, str, "The encoding, such as cp1250.", "NAME")


READ_OPTIONS = declarations(ReadOptions)
TABLE_OPTIONS = tuple(name for name, each in READ_OPTIONS.items() if each.type is bytes)
"""The options that give a further table."""


def names_to_ignore(arguments: Mapping[str, object]) -> tuple[str, ...]:
    """Check the `ignore` among a call's arguments, or among the keys of a map."""
    return _check_names("ignore", arguments.get("ignore") or ())


def options_in_record(
    table: Mapping[str, Declaration], record: Mapping[str, str]
) -> dict[str, Any]:
    """Read some options from a record in Redis, which holds them as text."""
    options: dict[str, Any] = dict.fromkeys(table)
    for name, declaration in table.items():
        if name in record:
            try:
                options[name] = declaration.type(record[name])
            except ValueError:
                raise InputError(
                    f"The stored {name} is {record[name][:40]!r}, not a number."
                ) from None
    return options


def _checked(table: Mapping[str, Declaration], given: Mapping[str, object]) -> dict[str, Any]:
    checked = {}
    for name, value in given.items():
        if value is not None and name in table:
            checked[name] = table[name].checked(name, value)
    return checked
