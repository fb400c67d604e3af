"""A transportation problem."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NoReturn

from hitchcock.core.fixed_point import Number, numbers_of
from hitchcock.core.names import Names, Place
from hitchcock.errors import InputError
from hitchcock.kinds.network import changes as network_changes
from hitchcock.kinds.network.building import build_network
from hitchcock.kinds.network.model import Network
from hitchcock.kinds.previews import problem_html
from hitchcock.kinds.transportation import building, changes
from hitchcock.kinds.transportation.locations.building import Amount, Terms, from_locations
from hitchcock.kinds.transportation.locations.distances import MetricName, Unit
from hitchcock.kinds.transportation.locations.routes import Locations, locations_in
from hitchcock.kinds.transportation.model import Model
from hitchcock.sheets.table_files import location_files, network_files
from hitchcock.tables import forms
from hitchcock.tables.reading import as_table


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
    """

    __slots__ = ("_model",)
    _model: Model | Network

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
    ) -> None:
        options = building.Options(
            sources, destinations, maximize, allow_unbalanced, decimals, cost_decimals, normalize
        )
        model = building.from_table(costs, supply, demand, capacities, options)
        object.__setattr__(self, "_model", model)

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
    ) -> "Problem":
        """A problem whose only open routes are those listed. Other arguments are as for `Problem`.

        Args:
            lanes: Rows of `(source, destination, cost)`, with a capacity as an optional fourth
                value. A DataFrame or a list of records is read by its headings.
            supply: By the source's name. For a plain list, the lanes give 0-based indices.
            demand: The same for each destination.
        """
        options = building.Options(
            sources, destinations, maximize, allow_unbalanced, decimals, cost_decimals, normalize
        )
        return problem_of(building.from_lanes(lanes, supply, demand, options))

    @staticmethod
    def from_network(
        places: forms.TableOrFile,
        lanes: forms.TableOrFile,
        *,
        maximize: bool = False,
        decimals: int | None = None,
        cost_decimals: int | None = None,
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
        """
        places, lanes = network_files(places, lanes)
        tables = as_table(places, "places"), as_table(lanes, "lanes")
        return problem_of(
            build_network(
                *tables, maximize=maximize, decimals=decimals, cost_decimals=cost_decimals
            )
        )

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
        """
        sources, destinations = location_files(sources, destinations, metric, unit)
        terms = Terms(rate, base_cost, metric, unit, max_distance, allow_unbalanced)
        return problem_of(from_locations(sources, destinations, terms))

    @property
    def shape(self) -> tuple[int, int]:
        """How many sources and destinations: in a network, places with supply and with demand."""
        if isinstance(model := self._model, Network):
            return model.source_indices.size, model.destination_indices.size
        return model.supply.size, model.demand.size

    @property
    def places(self) -> Names:
        """Every place of a network, or None for another kind of problem."""
        return self._model.places.names if isinstance(self._model, Network) else None

    @property
    def sources(self) -> Names:
        """The names of the sources, or None if they go by index."""
        return self._model.sources

    @property
    def destinations(self) -> Names:
        return self._model.destinations

    @property
    def supply(self) -> tuple[Number, ...]:
        if isinstance(model := self._model, Network):
            return model.quantities(model.places.supply[model.source_indices])
        return numbers_of(model.supply.tolist(), model.quantity_decimals)

    @property
    def demand(self) -> tuple[Number, ...]:
        if isinstance(model := self._model, Network):
            return model.quantities(model.places.demand[model.destination_indices])
        return numbers_of(model.demand.tolist(), model.quantity_decimals)

    @property
    def maximize(self) -> bool:
        return self._model.maximize

    @property
    def allow_unbalanced(self) -> bool:
        return isinstance(self._model, Network) or self._model.allow_unbalanced

    def lanes(self) -> Iterator[tuple[Place, Place, Number, Number | None]]:
        """Each open route as (source, destination, cost, capacity or None)."""
        model = self._model
        return model.open_lanes() if isinstance(model, Network) else model.open_routes()

    def with_quantities(
        self, supply: forms.Quantities | None = None, demand: forms.Quantities | None = None
    ) -> "Problem":
        """The same routes with other quantities, rounded or normalized as the first were.

        Args:
            supply: A new supply for every source, or None to keep it.
            demand: A new demand for every destination, or None to keep it.
        """
        if isinstance(self._model, Network):
            return problem_of(network_changes.with_quantities(self._model, supply, demand))
        return problem_of(changes.with_quantities(self._model, supply, demand))

    def with_changes(
        self,
        *,
        supply: forms.QuantitiesByPlace | None = None,
        demand: forms.QuantitiesByPlace | None = None,
        costs: forms.FiguresByRoute | None = None,
        capacities: forms.FiguresByRoute | Mapping[forms.Label, forms.Figure | None] | None = None,
    ) -> "Problem":
        """A what-if: this problem with some figures changed. It shares the rest, and is not a copy.

        In a network, a lane may also be `(source, destination, carrier)`.

        Args:
            supply: The new supply of each source that changes.
            demand: The new demand of each destination that changes.
            costs: New costs by `(source, destination)`. `None` closes a route.
            capacities: New limits by `(source, destination)`. `None` lifts one. In a network,
                the capacity of a place is its throughput.
        """
        given: tuple[Any, Any, Any, Any] = supply, demand, costs, capacities
        if isinstance(self._model, Network):
            return problem_of(network_changes.with_changes(self._model, *given))
        return problem_of(changes.with_changes(self._model, *given))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Problem cannot be changed. Make a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A Problem cannot be changed. Make a new one.")

    def __reduce__(self) -> tuple[Any, ...]:
        return problem_of, (self._model,)

    def __repr__(self) -> str:
        if isinstance(model := self._model, Network):
            return (
                f"<Problem: a network of {len(model.places)} places and {len(model.lanes)} lanes>"
            )
        return "<Problem: {} sources, {} destinations>".format(*self.shape)

    def _repr_html_(self) -> str:
        return problem_html(self._model, repr(self)[1:-1])


def problem_of(model: Model | Network) -> Problem:
    problem = object.__new__(Problem)
    object.__setattr__(problem, "_model", model)
    return problem


def network_of(problem: Problem) -> Network | None:
    """None for any other kind of problem, and for what is not a problem."""
    model = getattr(problem, "_model", None)
    return model if isinstance(model, Network) else None


def locations_of(problem: Problem) -> Locations | None:
    """The coordinates of a problem from `from_locations`, also after changes. Otherwise None."""
    return None if network_of(problem) else locations_in(model_of(problem).routes)


def model_of(problem: Problem) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not {type(problem).__name__}. "
            "Make one with Problem(costs, supply, demand) or hitchcock.read(path)."
        )
    if isinstance(problem._model, Network):
        raise InputError("This needs sources that ship straight to destinations, not a network.")
    return problem._model
