"""The shapes of requests and replies, as the OpenAPI document gives them.

Options are checked against these models. Problems and replies are only described here: the
client checks a problem far faster, and with errors that name the place.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from functools import cache
from types import GenericAlias, NoneType, UnionType
from typing import Annotated, Any, Literal, Optional, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, create_model
from pydantic_core import from_json

from hitchcock.client import JobState
from hitchcock.core import answers
from hitchcock.core.result_fields import COMMON_FIELDS, FIELDS
from hitchcock.kinds import KINDS
from hitchcock.options import (
    JOB_OPTIONS,
    PROBLEM_OPTIONS,
    READ_OPTIONS,
    SHARED_OPTIONS,
    TABLE_OPTIONS,
    Declaration,
    Priority,
)

Place = str | int
Exact = Annotated[
    int | str, Field(description="A decimal, or an integer past 2^53, is a string of its digits.")
]
Duration = Annotated[float, Field(ge=0, description="In seconds.")]
Quantities = list[float] | dict[str, float]
RouteFigures = list[list[float | None]] | dict[str, dict[str, float | None]]
File = Annotated[bytes, WithJsonSchema({"type": "string", "format": "binary"})]

_OPTION_TYPES: dict[type, Any] = {
    float: Duration,
    bytes: File,
    Decimal: Annotated[Decimal, WithJsonSchema({"type": "number"})],
    list: str | list[str],
    dict: Annotated[dict[str, str], BeforeValidator(from_json)],
}

# What some tables may be besides records.
_OTHER_FORMS = {"lanes": list[list[Any]], "sources": list[Place], "destinations": list[Place]}

_EXAMPLE: Any = {
    "costs": [[4, 6, 9], [5, 3, None]],
    "supply": {"Hull": 60, "Bristol": 40},
    "demand": {"Leeds": 30, "York": 50, "Derby": 20},
}


class Options(BaseModel):
    """A misspelt option is refused."""

    model_config = ConfigDict(extra="forbid")


class _Timing(Options):
    """The keywords of `schedules.add` that a job does not have."""

    problem: str = Field(description="The name of a stored problem.")
    cron: str | None = None
    every: Duration | None = None
    timezone: str | None = None
    lateness: Duration | None = None
    history: int | None = None
    deliver_to: str | list[str] | None = None
    read_options: dict[str, Any] | None = None
    refresh: dict[str, str] | None = None
    max_age: Duration | None = None


def _option_fields(table: Mapping[str, Declaration], **types: Any) -> dict[str, Any]:
    """Declare some options as the fields of a model. `types` override those of the table."""
    fields = {}
    for name, declaration in table.items():
        annotation = _OPTION_TYPES.get(declaration.type, declaration.type)
        if declaration.choices:
            annotation = Literal[declaration.choices]
        description = Field(None, description=declaration.help)
        fields[name] = (Optional[types.get(name, annotation)], description)  # noqa: UP045
    return fields


def _model(name: str, about: str, base: type[BaseModel], fields: dict[str, Any]) -> type[BaseModel]:
    return create_model(name, __base__=base, __doc__=about, **fields)


def _table_fields() -> dict[str, Any]:
    """Describe the tables of records that the kinds take. A key may also be another heading."""
    columns: dict[str, dict[str, Any]] = defaultdict(dict)
    for kind in KINDS:
        for name, schema in kind.tables.items():
            if schema is not None and name not in _PlainTables.model_fields:
                for column in schema.columns:
                    columns[name][column.name] = {"description": column.about.capitalize() + "."}
    fields = {}
    for name, properties in columns.items():
        described = {"type": "array", "items": {"type": "object", "properties": properties}}
        records = Annotated[list[Any], WithJsonSchema(described)]
        fields[name] = (Union[records, _OTHER_FORMS.get(name), None], None)  # noqa: UP007
    return fields


class _PlainTables(BaseModel):
    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    version: int | None = None
    costs: RouteFigures | None = Field(
        None, description="A row for each source. null closes a route."
    )
    supply: Quantities | None = None
    demand: Quantities | None = None
    capacities: RouteFigures | float | None = None


PlainProblem = _model(
    "PlainProblem",
    "`costs` or `lanes` with `supply` and `demand`; `places` and `lanes`; or located places.",
    _PlainTables,
    _table_fields() | _option_fields(PROBLEM_OPTIONS),
)

Upload = _model(
    "Upload",
    "A problem's file, and any further tables that it needs.",
    BaseModel,
    {"file": (File, ...), **_option_fields({name: READ_OPTIONS[name] for name in TABLE_OPTIONS})},
)

ReadFields = _model(
    "ReadFields",
    "How to read an uploaded file: the keywords of `hitchcock.read`.",
    Options,
    _option_fields(PROBLEM_OPTIONS)
    | _option_fields({n: each for n, each in READ_OPTIONS.items() if n not in TABLE_OPTIONS}),
)

# A job's key comes in a header.
JobFields = _model(
    "JobFields",
    "The keywords of `submit`. `start_from` is a job's id, or a result.",
    Options,
    _option_fields(
        {name: each for name, each in JOB_OPTIONS.items() if name != "key"},
        start_from=str | dict[str, Any],
    ),
)

ScheduleFields = _model(
    "ScheduleFields",
    "The keywords of `schedules.add`. Give either `cron` or `every`.",
    _Timing,
    _option_fields(SHARED_OPTIONS | {"notify": JOB_OPTIONS["notify"]}),
)


class Shipment(BaseModel):
    source: Place
    destination: Place
    quantity: Exact
    unit_cost: Exact
    carrier: Place | None = Field(None, description="Only where the lane names one.")


@cache
def _plain_type(annotation: Any) -> Any:
    """Give the type in JSON of what a result holds as `annotation`."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is UnionType:
        choices = [Exact] if Decimal in arguments else [*map(_plain_type, arguments)]
        return Union[*choices, *([None] if NoneType in arguments else [])]
    if origin is tuple:
        return GenericAlias(list, _plain_type(arguments[0]))
    if origin is Mapping:
        return dict[str, Exact]
    if annotation is answers.Shipment:
        return Shipment
    if annotation is answers.Status:
        return Literal[tuple(answers.Status.__members__)]
    if hasattr(annotation, "_fields"):
        parts = {
            name: (_plain_type(kind), ...) for name, kind in annotation.__annotations__.items()
        }
        return _model(annotation.__name__, annotation.__doc__.split("\n")[0], BaseModel, parts)
    return annotation


Result = _model(
    "Result",
    "The fields from `places` on are only in the result of a network.",
    BaseModel,
    {"ifail": (int, ...)}
    | {
        name: (
            _plain_type(field.annotation),
            ... if name in COMMON_FIELDS and not field.is_optional else None,
        )
        for name, field in FIELDS.items()
    },
)


class Job(BaseModel):
    id: str
    state: JobState
    queue: str
    priority: Priority
    submitted: datetime
    started: datetime | None
    ended: datetime | None
    attempts: int
    reason: str | None
    status: str | None
    total_cost: Exact | None
    iterations: int | None
    schedule: str | None


class AcceptedJob(Job):
    notes: list[str] = Field(description="How an uploaded file was read, and what was left out.")


class JobPage(BaseModel):
    jobs: list[Job]
    cursor: str | None


class StoredProblem(BaseModel):
    name: str
    version: int
    stored: datetime
    shape: list[int]


class Schedule(BaseModel):
    name: str
    problem: str
    cron: str | None
    every: float | None
    timezone: str
    paused: bool
    next_times: list[datetime]
    missed: int


class Run(BaseModel):
    due: datetime
    job: str | None
    state: str
    reason: str | None
    status: str | None
    total_cost: Exact | None
    left_out: list[str]


class Error(BaseModel):
    """RFC 9457 problem details."""

    type: str
    title: str
    status: int
    detail: str
    error: str | None = Field(None, description="The name of the Python client's exception.")
