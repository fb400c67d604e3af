"""`client.problems`: problems stored under a name, for schedules to solve."""

from collections.abc import Callable
from typing import Any

from hitchcock.client.core import Core
from hitchcock.client.options import check_problem
from hitchcock.core.names import Names
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds import kind_of
from hitchcock.kinds.base import Change
from hitchcock.problem import Problem, apply_change, model_of
from hitchcock.store.schedules import problems
from hitchcock.store.schedules.problems import StoredProblem
from hitchcock.tables.forms import CostTable, Quantities


class Problems:
    """The stored problems. They never expire, and an unknown name raises `NameNotFound`."""

    def __init__(self, core: Core) -> None:
        self._core = core

    def put(self, name: str, problem: Problem) -> StoredProblem:
        """Store `problem` under `name`, or replace the one of that name in one step."""
        return problems.put(self._core.store, name, check_problem(problem))

    def update(
        self,
        name: str,
        *,
        supply: Quantities | None = None,
        demand: Quantities | None = None,
        costs: CostTable | None = None,
        missing_as_zero: bool = False,
    ) -> StoredProblem:
        """Replace some parts of a stored problem in one step, and keep the rest.

        Args:
            name: The stored problem.
            supply: A list in the problem's order, or a mapping from every source to its supply.
            demand: The same for the destinations.
            costs: A whole table, in any form that `Problem` takes. For a network, a mapping of
                the lanes that change, as `with_changes` takes.
            missing_as_zero: A place that a mapping leaves out has 0.
        """
        if supply is None and demand is None and costs is None:
            raise InputError("Give a new supply, a new demand or new costs.")

        def change(old: Problem) -> Problem:
            quantities = supply, demand
            if missing_as_zero:
                quantities = _filled(supply, old.sources), _filled(demand, old.destinations)
            new = apply_change(old, Change(*quantities, costs, is_whole=True))
            _check_shape(old, new)
            return new

        return self.amend(name, change)

    def amend(self, name: str, change: Callable[[Problem], Problem]) -> StoredProblem:
        """Store `change(problem)` as the next version of `name`, losing no one else's update.

        If another version is stored meanwhile, `change` is called again with that one.
        """
        return problems.amend(self._core.store, name, lambda old: check_problem(change(old)))[0]

    def get(self, name: str) -> Problem:
        """The current version of `name`."""
        return problems.get(self._core.store, name)

    def list(self) -> list[StoredProblem]:
        """Every stored problem, by name."""
        return problems.read_all(self._core.store)

    def remove(self, name: str) -> None:
        """Remove the problem `name`, unless a schedule uses it."""
        problems.remove(self._core.store, name)


def _filled(quantities: Any, names: Names) -> Any:
    """A mapping or a Series, with 0 for the places that it lacks."""
    if not hasattr(quantities, "items"):
        return quantities
    if names is None:
        raise InputError(Message(Option("missing_as_zero"), " needs a problem with named places."))
    pairs = list(quantities.items())
    if len(given := dict(pairs)) < len(pairs):
        return quantities  # to be refused for its repeated name
    texts = set(map(str, given))
    return given | {name: 0 for name in names if str(name) not in texts}


def _check_shape(old: Problem, new: Problem) -> None:
    """Refuse now what would be answered with status 4 when the next run is due."""
    if new.shape != old.shape and not kind_of(model_of(old)).allows_transshipment:
        raise InputError(
            "The stored problem has {} sources and {} destinations, but this gives {} supplies "
            "and {} demands. To add or drop places, put the whole problem.".format(
                *old.shape, *new.shape
            )
        )
