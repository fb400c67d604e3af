"""A transportation problem."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

from hitchcock.core.fixed_point import Number
from hitchcock.core.names import Names, Place
from hitchcock.errors import InputError
from hitchcock.kinds import LOCATIONS, NETWORK, TRANSPORTATION, kind_of
from hitchcock.kinds.base import Change, Kind, Model
from hitchcock.options import Amount, MetricName, ProblemOptions, Unit, names_to_ignore
from hitchcock.tables import forms
from hitchcock.tables.account import keeping_account
from hitchcock.tables.forms import is_file


class Problem:
    """Sources with a supply, destinations with a demand, and the cost of a unit on each route.

    Labelled data is aligned by label. A problem never changes: see `with_changes`.

    `InputError` is raised only for what cannot be held as exact numbers. Any other fault, such
    as a negative supply or unequal totals, comes back as the status of the result.

    Args:
        costs: A row for each source, as lists, an array or a DataFrame; a dict of dicts, or a dict
            by `(source, destination)`; or a sparse matrix whose stored entries are the open
            routes. A cost that is `None`, `inf`, masked or left out closes its route.
        supply: A number for each source, as a list, a mapping, a Series or a two-column table.
        demand: The same for each destination.
        sources: The sources' names, if the data has none.
        destinations: The destinations' names, if the data has none.
        capacities: The most that each route may carry, in any form that `costs` takes, or one
            number for all. `None` is no limit.
        maximize: The costs are profits.
        allow_unbalanced: Ship the smaller total, if supply and demand differ.
        decimals: Round every number to this many decimal places, halves away from zero.
        cost_decimals: Round the costs alone.
        normalize: Treat supply and demand as weights, each scaled to a total of exactly 1.
        ignore: The headings of columns to leave out. Without this, a column that cannot be used is
            refused if it may be a cost, a limit, a product or a period.
    """

    __slots__ = ("_left_out", "_model")
    _model: Model
    _left_out: tuple[str, ...]

    def __init__(
        self,
        costs: forms.CostTable,
        supply: forms.Quantities,
        demand: forms.Quantities,
        *,
        sources: Iterable[forms.Label] | None = None,
        destinations: Iterable[forms.Label] | None = None,
        capacities: forms.CostTable | forms.Figure | None = None,
        maximize: bool = False,
        allow_unbalanced: bool = False,
        decimals: int | None = None,
        cost_decimals: int | None = None,
        normalize: bool = False,
        ignore: str | Sequence[str] = (),
    ) -> None:
        built = build_problem(TRANSPORTATION, locals())
        object.__setattr__(self, "_model", built._model)
        object.__setattr__(self, "_left_out", built._left_out)

    @staticmethod
    def from_lanes(
        lanes: forms.LaneTable,
        supply: forms.Quantities,
        demand: forms.Quantities,
        *,
        sources: Iterable[forms.Label] | None = None,
        destinations: Iterable[forms.Label] | None = None,
        maximize: bool = False,
        allow_unbalanced: bool = False,
        decimals: int | None = None,
        cost_decimals: int | None = None,
        normalize: bool = False,
        ignore: str | Sequence[str] = (),
    ) -> "Problem":
        """A problem whose only open routes are those listed. Other arguments are as for `Problem`.

        Args:
            lanes: Rows of `(source, destination, cost)`, with a capacity as an optional fourth
                value. A DataFrame or a list of records is read by its headings.
            supply: By the source's name. For a plain list, the lanes give 0-based indices.
            demand: The same for each destination.
        """
        return build_problem(TRANSPORTATION, locals())

    @staticmethod
    def from_network(
        places: forms.TableOrFile,
        lanes: forms.TableOrFile,
        *,
        maximize: bool = False,
        decimals: int | None = None,
        cost_decimals: int | None = None,
        ignore: str | Sequence[str] = (),
    ) -> "Problem":
        """A supply network, in which goods may pass through any place.

        Each table is a list of mappings, a DataFrame, a file or a `(workbook, sheet)` pair. An
        empty cell takes its default, and a faulty one raises `InputError` with its row and column.

        Args:
            places: `name`, and any of `supply`, `min_supply`, `demand`, `max_demand`,
                `shortage_cost`, `unit_cost`, `throughput`, `latitude` and `longitude`.
            lanes: `source`, `destination` and `cost`, and any of `minimum`, `capacity` and
                `carrier`.
            maximize: The lanes' costs are profits, from which the places' costs are deducted.
            decimals: Rounds every cost and quantity to this many decimal places.
            cost_decimals: Rounds the costs alone.
            ignore: The headings of columns to leave out, as for `Problem`.
        """
        left_out: list[str] = []
        if is_file(places) or is_file(lanes):
            from hitchcock.sheets.arguments import network_tables  # It is slow to import.

            places, lanes, left_out = network_tables(places, lanes, names_to_ignore(locals()))
        return build_problem(NETWORK, locals(), left_out)

    @staticmethod
    def from_locations(
        sources: forms.TableOrFile,
        destinations: forms.TableOrFile,
        *,
        rate: Amount = 1,
        base_cost: Amount = 0,
        metric: MetricName = "great_circle",
        unit: Unit = "km",
        max_distance: Amount | None = None,
        allow_unbalanced: bool = False,
        ignore: str | Sequence[str] = (),
    ) -> "Problem":
        """A route costs `base_cost + rate * distance`, with the distance rounded to 3 decimals.

        Each table is a list of mappings, a mapping of columns, a DataFrame, a file or a
        `(workbook, sheet)` pair. A faulty cell raises `InputError` with its row and column. The
        matrix of costs is never stored.

        Args:
            sources: `name`, `latitude`, `longitude` and `supply`. An `id` tells namesakes apart.
                Columns for `rate` and `base_cost` take the place of those arguments.
            destinations: `name`, `latitude`, `longitude`, `demand`, and perhaps `id`.
            rate: The cost of moving one unit over one unit of distance.
            base_cost: The cost of each unit shipped, whatever the distance.
            metric: With "euclidean" and "manhattan", the coordinates are `x` and `y`.
            unit: Of distances on the globe: "km" or "mi".
            max_distance: Longer routes are closed.
            allow_unbalanced: Ship the smaller total, if supply and demand differ.
            ignore: The headings of columns to leave out, as for `Problem`.
        """
        left_out: list[str] = []
        if is_file(sources) or is_file(destinations):
            from hitchcock.sheets.arguments import location_tables  # It is slow to import.

            options = ProblemOptions.among(locals())
            sources, destinations, left_out = location_tables(sources, destinations, options)
        return build_problem(LOCATIONS, locals(), left_out)

    @property
    def shape(self) -> tuple[int, int]:
        """How many sources and destinations: in a network, places with supply and with demand."""
        return self._model.shape

    @property
    def places(self) -> Names:
        """Every place of a network, or None for another kind of problem."""
        return self._model.place_names

    @property
    def sources(self) -> Names:
        """The names of the sources, or None if they go by index."""
        return self._model.sources

    @property
    def destinations(self) -> Names:
        return self._model.destinations

    @property
    def supply(self) -> tuple[Number, ...]:
        return self._model.supplies()

    @property
    def demand(self) -> tuple[Number, ...]:
        return self._model.demands()

    @property
    def maximize(self) -> bool:
        return self._model.maximize

    @property
    def allow_unbalanced(self) -> bool:
        return self._model.allow_unbalanced

    @property
    def left_out(self) -> tuple[str, ...]:
        """The columns, tables and sheets of the input that this problem does not use."""
        return self._left_out

    def lanes(self) -> Iterator[tuple[Place, Place, Number, Number | None]]:
        """Each open route as (source, destination, cost, capacity or None)."""
        return self._model.open_routes()

    def with_quantities(
        self, supply: forms.Quantities | None = None, demand: forms.Quantities | None = None
    ) -> "Problem":
        """The same routes with other quantities, rounded or normalized as the first were.

        Args:
            supply: A new supply for every source, or None to keep it.
            demand: A new demand for every destination, or None to keep it.
        """
        return apply_change(self, Change(supply, demand, is_whole=True))

    def with_changes(
        self,
        *,
        supply: forms.QuantitiesByPlace | None = None,
        demand: forms.QuantitiesByPlace | None = None,
        costs: forms.FiguresByRoute | None = None,
        capacities: forms.FiguresByRoute | Mapping[forms.Label, forms.Figure | None] | None = None,
        places: Mapping[forms.Label, Mapping[str, forms.Figure | None]] | None = None,
    ) -> "Problem":
        """A what-if: this problem with some figures changed. It shares the rest, and is not a copy.

        In a network, a lane may also be `(source, destination, carrier)`.

        Args:
            supply: The new supply of each source that changes, as a mapping or a Series.
            demand: The new demand of each destination that changes.
            costs: New costs by `(source, destination)`, or by source and then by destination.
                `None` closes a route.
            capacities: New limits by `(source, destination)`. `None` lifts one. In a network,
                the capacity of a place is its throughput.
            places: The new cells of each place's row, as in `{"Hull": {"unit_cost": 3}}`.
                `{"open": False}` leaves nothing going to or from the place.
        """
        return apply_change(self, Change(supply, demand, costs, capacities, places))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Problem cannot be changed. Make a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Problem cannot be changed. Make a new one.")

    def __reduce__(self) -> tuple[Any, ...]:
        return problem_of, (self._model, self._left_out)

    def __repr__(self) -> str:
        return f"<Problem: {self._model.describe()}>"

    def _repr_html_(self) -> str:
        return kind_of(self._model).preview(self._model, repr(self)[1:-1])


def problem_of(model: Model, left_out: Iterable[str] = ()) -> Problem:
    problem = object.__new__(Problem)
    object.__setattr__(problem, "_model", model)
    object.__setattr__(problem, "_left_out", tuple(dict.fromkeys(left_out)))
    return problem


def model_of(problem: object) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not {type(problem).__name__}. "
            "Make one with Problem(costs, supply, demand) or hitchcock.read(path)."
        )
    return problem._model


def apply_change(problem: Problem, change: Change) -> Problem:
    model = model_of(problem)
    with keeping_account() as account:
        changed = kind_of(model).apply(model, change)
    return problem_of(changed, [*problem.left_out, *account.left_out])


def leaving_out(problem: Problem, left_out: Iterable[str]) -> Problem:
    """The same problem, with more that its input held and it does not use."""
    return problem_of(model_of(problem), [*problem.left_out, *left_out])


def build_problem(
    kind: Kind[Any], arguments: Mapping[str, Any], left_out: Iterable[str] = ()
) -> Problem:
    """Build from a constructor's arguments, which are named as the kind's tables and options."""
    options = ProblemOptions.among({name: arguments.get(name) for name in kind.options})
    with keeping_account(options.ignore) as account:
        account.has_one_table = any(
            arguments.get(one) is not None and arguments.get(one) is arguments.get(other)
            for one, other in (("supply", "demand"), ("sources", "destinations"))
        )
        model = kind.build(arguments, options)
    return problem_of(model, [*left_out, *account.left_out])
