"""What each kind of problem provides. Nothing outside `kinds` needs to know which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Protocol, TypeVar

from hitchcock.core.answers import Shipment
from hitchcock.core.envelope import SharedTable
from hitchcock.core.fixed_point import Number, Scale
from hitchcock.core.names import Names, Place
from hitchcock.core.result_fields import Legend, ResultFields
from hitchcock.core.stored_results import StoredResult
from hitchcock.errors import InputError
from hitchcock.options import ProblemOptions
from hitchcock.tables.schemas import Schema

What = Literal["supply", "demand", "cost", "capacity"]

FiguresByKey = dict[Any, Number | None]
"""Figures under the keys that a `Change` takes. None is a closed route, or no limit."""

Cell = str | Number | None
NamedTable = tuple[Sequence[str], Sequence[Sequence[Cell]]]
"""Headings and rows."""

Coordinates = dict[str, tuple[float, float]]


class Rounding(NamedTuple):
    """How the user asked for numbers to be read. Later changes are read alike."""

    quantities: int | None = None
    costs: int | None = None
    """The decimals to round to."""
    normalize: bool = False

    @staticmethod
    def of(options: ProblemOptions) -> "Rounding":
        return Rounding(normalize=options.normalize).with_decimals(
            options.decimals, options.cost_decimals
        )

    def of_scale(self, scale: Scale | None) -> int | None:
        return self.costs if scale is Scale.COST else self.quantities

    def with_decimals(self, decimals: int | None, cost_decimals: int | None) -> "Rounding":
        """Take up any of the two options that is given. `decimals` is for the costs too."""
        rounding = self
        if decimals is not None:
            rounding = rounding._replace(quantities=decimals, costs=decimals)
        if cost_decimals is not None:
            rounding = rounding._replace(costs=cost_decimals)
        return rounding


NO_ROUNDING = Rounding()


class Model(Protocol):
    """A problem in scaled integers: what travels, is solved, and results are checked on."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of sources and of destinations."""

    @property
    def sources(self) -> Names: ...

    @property
    def destinations(self) -> Names: ...

    @property
    def place_names(self) -> Names:
        """Every place, where sources and destinations are one set of places. Otherwise None."""

    @property
    def legend(self) -> Legend: ...

    @property
    def maximize(self) -> bool: ...

    @property
    def allow_unbalanced(self) -> bool: ...

    @property
    def rounding(self) -> Rounding: ...

    @property
    def fault(self) -> str | None:
        """What makes this an invalid problem (status 4), if anything does."""

    @property
    def workload(self) -> int:
        """About how long it takes to solve, in routes of a matrix."""

    def supplies(self) -> tuple[Number, ...]: ...

    def demands(self) -> tuple[Number, ...]: ...

    def open_routes(self) -> Iterator[tuple[Place, Place, Number, Number | None]]:
        """Give each as (source, destination, cost, capacity or None)."""

    def describe(self) -> str:
        """Say how large it is, as in "3 sources, 4 destinations"."""


@dataclass(frozen=True)
class Change:
    """New figures for a problem, in any form that users give them. None keeps a part as it is.

    Every way of changing a problem makes one of these: `with_changes`, `with_quantities`, an update
    of a stored problem, a schedule's refresh and a row of scenarios.
    """

    supply: Any = None
    demand: Any = None
    costs: Any = None
    capacities: Any = None
    places: Any = None
    """For each place that changes, the new cells of its row by their columns."""
    is_whole: bool = False
    """Whether each table replaces the old one. Otherwise only what it names changes."""
    decimals: int | None = None
    cost_decimals: int | None = None
    """New rounding for this change and later ones. By default the problem keeps its own."""


class Where(NamedTuple):
    """A place, or the routes between two. None stands for any."""

    source: Place | None = None
    destination: Place | None = None
    carrier: Place | None = None
    place: Place | None = None


class Limit(NamedTuple):
    """A full route, lane or hub, or a lane's minimum that holds the plan back."""

    kind: Literal["route", "lane", "hub", "minimum"]
    source: Place
    """The hub itself, for a hub."""
    destination: Place | None
    carrier: Place | None
    limit: Number
    value: Number = 0
    """What easing this limit alone would save or earn, for each of the first units."""


class MarginalValues(NamedTuple):
    """How `total_cost` changes with one more unit at one place, when nothing else changes."""

    supply: Mapping[Place, Number]
    demand: Mapping[Place, Number | None]
    """None where no plan could meet more demand."""


class Geography(NamedTuple):
    """Each place's (longitude, latitude), or its (x, y) in the plane."""

    sources: Coordinates
    destinations: Coordinates
    unit: str | None
    """km or mi on the globe, and None in the plane."""


M = TypeVar("M", bound=Model)


class PlanView(ABC, Generic[M]):
    """All that a writer sees of a result's kind. The model is None if it is no longer stored."""

    has_hubs: ClassVar[bool] = False
    """Whether goods may pass through places, so that the last lane is not their whole way."""

    def __init__(self, result: ResultFields, model: M | None) -> None:
        self.result, self.model = result, model

    def source_name(self, place: Place) -> str:
        return str(place)

    def destination_name(self, place: Place) -> str:
        return str(place)

    def message(self) -> str:
        """Give the result's message, with the places named as in this view."""
        return self.result.message

    @abstractmethod
    def supplied(self) -> Mapping[Place, Number]:
        """Say what each source provides itself, leaving out what only passes through it."""

    @abstractmethod
    def delivered(self) -> Mapping[Place, Number]:
        """Say what each destination keeps."""

    def marginal_values(self) -> MarginalValues:
        """Give the best estimates that there are for an optimal plan. By default, its prices."""
        result = self.result
        sources = result.sources or range(len(result.source_prices))
        destinations = result.destinations or range(len(result.destination_prices))
        return MarginalValues(
            dict(zip(sources, result.source_prices, strict=True)),
            dict(zip(destinations, result.destination_prices, strict=True)),
        )

    @abstractmethod
    def limits(self) -> list[Limit]:
        """List the limits of an optimal plan that are worth easing, the most valuable first."""

    def chokepoints(self) -> list[Limit]:
        """List the limits that leave a problem with no plan."""
        return []

    def basic_routes(self) -> list[Shipment]:
        """List the m+n-1 routes of a basis by 0-based index, as H03ABF reports them."""
        raise InputError("This needs sources that ship straight to destinations, not a network.")

    def geography(self) -> Geography | None:
        return None

    def place_tables(self) -> dict[str, NamedTable]:
        """Give any tables that replace those of the sources' and the destinations' totals."""
        return {}


class Kind(ABC, Generic[M]):
    """One kind of problem: its tables, its changes, its verifier and its forms on the wire.

    It has no solver code. A worker has a solver for each `name` that it advertises.
    """

    name: ClassVar[str]
    noun: ClassVar[str]
    """What a message calls a file that holds such a problem."""
    tables: ClassVar[Mapping[str, Schema | None]]
    """The tables that `build` takes, with all the columns that each may have. A matrix has none."""
    options: ClassVar[tuple[str, ...]]
    needless_options: ClassVar[Mapping[str, str]] = {}
    """The options that it accepts and has no use for, each with the reason."""
    result_fields: ClassVar[tuple[str, ...]]
    allows_transshipment: ClassVar[bool] = False
    """Whether it has one set of places, any of which may both receive and ship."""

    # Only `kind_of` asks these three.

    @abstractmethod
    def has_model(self, model: object) -> bool: ...

    @abstractmethod
    def has_result(self, result: ResultFields) -> bool: ...

    @abstractmethod
    def has_map(self, fields: Mapping[str, Any]) -> bool:
        """Tell whether the map of a problem or of a result, in any form, is of this kind."""

    @abstractmethod
    def build(self, tables: Mapping[str, Any], options: ProblemOptions) -> M:
        """Make a model from users' tables. Text is never taken as the name of a file."""

    def options_of(self, model: M) -> dict[str, Any]:
        """Give the options with which new tables make a problem like this one."""
        rounding = model.rounding
        every = {
            "maximize": model.maximize,
            "allow_unbalanced": model.allow_unbalanced,
            "normalize": rounding.normalize,
            "decimals": rounding.quantities,
            "cost_decimals": rounding.costs,
        }
        return {name: value for name, value in every.items() if name in self.options}

    @abstractmethod
    def apply(self, model: M, change: Change) -> M:
        """Make the changed model. It shares what does not change, and is not a copy."""

    @abstractmethod
    def figures(self, model: M, what: What, where: Where) -> FiguresByKey:
        """Look up the costs or the capacities that a row of scenarios is about."""

    def with_costs_times(self, model: M, factor: Decimal) -> M | None:
        """Multiply every cost, if that can be done faster than by changing each."""
        return None

    def ships_and_receives(self, model: M, place: Place) -> tuple[bool, bool]:
        """Tell whether routes leave a place, and whether any reach it."""
        return True, True

    @abstractmethod
    def verify(self, model: M, result: ResultFields) -> None:
        """Prove a result from the model alone, or raise `VerificationError`."""

    @abstractmethod
    def discount_needed(self, model: M, result: ResultFields, route: Where) -> Number | None:
        """See `Result.discount_needed`."""

    @abstractmethod
    def view(self, model: M | None, result: ResultFields) -> PlanView[M]: ...

    @abstractmethod
    def preview(self, model: M, title: str) -> str:
        """Show the first rows as HTML, for a notebook."""

    @abstractmethod
    def to_plain(self, model: M) -> dict[str, Any]:
        """Write the tables and options that `build` makes the same model of."""

    @abstractmethod
    def is_packed(self, fields: Mapping[str, Any]) -> bool:
        """Tell whether a map holds scaled integers, as opposed to users' tables."""

    @abstractmethod
    def pack(self, model: M) -> dict[str, Any]:
        """Write the whole model in scaled integers. Equal models give equal maps."""

    @abstractmethod
    def unpack(self, fields: Mapping[str, Any]) -> M:
        """Read what `pack` wrote, trusting nothing in it."""

    @abstractmethod
    def pack_parts(self, model: M) -> tuple[dict[str, Any], SharedTable | None]:
        """Write a head, and a table that changed models share. A small model is all head."""

    @abstractmethod
    def unpack_table(self, fields: Mapping[str, Any]) -> Any:
        """Read a shared table, in whatever form `unpack_parts` wants it."""

    @abstractmethod
    def unpack_parts(self, head: dict[str, Any], table: Any) -> M: ...

    @abstractmethod
    def result_to_fields(self, result: ResultFields, version: int) -> dict[str, Any]: ...

    @abstractmethod
    def result_from_fields(self, stored: Mapping[str, Any]) -> StoredResult: ...
