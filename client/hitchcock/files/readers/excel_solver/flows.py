"""Recognising a linear program as flows between places.

It is one if each variable counts once in at most two sums, and the sums can be given signs so that
it leaves one and enters the other. Each sum is then a place, and each variable a lane.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

from hitchcock.files.readers.excel_solver.contents import CellAddress
from hitchcock.files.readers.excel_solver.formulas import Unfit
from hitchcock.files.readers.excel_solver.program import Inequality, LinearProgram
from hitchcock.text import listed

Bound = Fraction | float
"""A float is an infinity."""


@dataclass(eq=False)
class Balance:
    """A sum of lanes between two limits. Once oriented, it is what a place sends less it gets."""

    signs: dict[CellAddress, int]
    least: Bound = -inf
    most: Bound = inf
    rows: list[Inequality] = field(default_factory=list)
    throughput: Bound = inf
    name: str = ""

    @property
    def is_one_way(self) -> bool:
        return len(set(self.signs.values())) == 1

    def flip(self) -> None:
        self.signs = {lane: -sign for lane, sign in self.signs.items()}
        self.least, self.most = -self.most, -self.least

    def narrow(self, other: "Balance") -> None:
        self.least, self.most = max(self.least, other.least), min(self.most, other.most)
        self.rows += other.rows


@dataclass
class FlowGraph:
    program: LinearProgram
    bounds: dict[CellAddress, Balance]
    """The limits on each lane by itself."""
    places: list[Balance] = field(default_factory=list)
    ends: dict[CellAddress, list[Balance]] = field(default_factory=lambda: defaultdict(list))

    def add(self, place: Balance) -> None:
        self.places.append(place)
        for lane in place.signs:
            self.ends[lane].append(place)

    def end(self, lane: CellAddress, sign: int) -> Balance:
        """The place that a lane leaves (1) or enters (-1)."""
        return next(place for place in self.ends[lane] if place.signs[lane] == sign)

    def components(self) -> Iterator[list[Balance]]:
        """Each connected set of places, flipped so that every lane has both signs."""
        seen: set[Balance] = set()
        for start in (place for place in self.places if place not in seen):
            component = [start]
            seen.add(start)
            for place in component:
                for lane, sign in place.signs.items():
                    for other in (end for end in self.ends[lane] if end is not place):
                        if other not in seen:
                            seen.add(other)
                            component.append(other)
                            if other.signs[lane] == sign:
                                other.flip()
                        elif other.signs[lane] == sign:
                            what = f"the constraint {other.rows[0].constraint.text}"
                            cause = f"{lane} would have to leave both of its places, or enter both"
                            raise self.program.misfit(what, cause)
            yield component


def find_flows(program: LinearProgram) -> FlowGraph:
    """The places and lanes, not yet oriented or named."""
    flows = FlowGraph(program, {lane: Balance({lane: 1}) for lane in program.plan})
    sums = _balances(program)
    several = [balance for balance in sums if len(balance.signs) > 1]
    # Constraints that cover many cells go first, so that the odd one out gets the blame.
    for balance in sorted(
        _less_throughputs(several), key=lambda b: -len(b.rows[0].constraint.cells)
    ):
        if third := next((lane for lane in balance.signs if len(flows.ends[lane]) > 1), None):
            first, second = (end.rows[0].cell for end in flows.ends[third])
            cause = f"it limits a sum with {third}, which already counts in {first} and {second}"
            what = f"the constraint {balance.rows[0].constraint.text}"
            program.grid.log.add_fault(program.misfit(what, cause))
        else:
            flows.add(balance)
    for balance in (balance for balance in sums if len(balance.signs) == 1):
        (lane,) = balance.signs
        # The total of a place that has only one lane.
        if balance.rows[0].cell != lane and len(flows.ends[lane]) < 2:
            flows.add(balance)
        else:
            flows.bounds[lane].narrow(balance)
    _check_bounds(flows, sums)
    program.grid.log.check()
    _drop_idle_lanes(flows)
    return flows


def _balances(program: LinearProgram) -> list[Balance]:
    """One for each distinct sum. Sums of a single lane are told apart by their cells."""
    found: dict[object, Balance] = {}
    faulty = set()
    for row in program.rows:
        if row.constraint.text not in faulty:
            faulty.add(row.constraint.text)
            with program.reading(f"the constraint {row.constraint.text}"):
                if balance := _balance(row, program.binary):
                    key = frozenset(balance.signs.items()), len(balance.signs) == 1 and row.cell
                    if found.setdefault(key, balance) is not balance:
                        found[key].narrow(balance)
                faulty.remove(row.constraint.text)
    return list(found.values())


def _balance(row: Inequality, binary: set[CellAddress]) -> Balance | None:
    """A row with its coefficients divided out. None if it holds whatever the plan."""
    terms = {lane: value for lane, value in sorted(row.expression.terms.items()) if value}
    limit = -row.expression.constant
    least = -inf if row.relation == "<=" else limit
    most = inf if row.relation == ">=" else limit
    if not terms:
        if not least <= 0 <= most:
            raise Unfit(f"{row.cell} does not depend on the plan, and cannot meet its limit")
        return None
    unit = next(iter(terms.values()))
    if any(abs(value) != abs(unit) for value in terms.values()):
        if (switches := binary & terms.keys()) and switches != terms.keys():
            raise Unfit(
                f"the binary cell {min(switches)} switches the limit of {row.cell} on and off, "
                "which is a choice of what to open, as with fixed costs"
            )
        raise Unfit(f"{row.cell} gives its cells different weights, and is not a plain sum")
    signs = {lane: int(value / unit) for lane, value in terms.items()}
    least, most = sorted((least / unit, most / unit))
    return Balance(signs, least, most, [row])


def _less_throughputs(balances: list[Balance]) -> list[Balance]:
    """A limit on all that enters a hub, or on all that leaves it, becomes its throughput.

    A hub that must pass an exact amount becomes two places: one takes it, and one sends it.
    """
    hubs = {
        frozenset(lane for lane in hub.signs if hub.signs[lane] == sign): hub
        for hub in balances
        if not hub.is_one_way and hub.least == hub.most == 0
        for sign in (1, -1)
    }
    rest = []
    exact = {}
    for balance in balances:
        hub = hubs.get(frozenset(balance.signs))
        if hub and balance.is_one_way and balance.least <= 0 <= balance.most:
            hub.throughput = min(hub.throughput, balance.most)
        elif hub and balance.is_one_way and balance.least == balance.most and hub not in exact:
            exact[hub] = balance
        else:
            rest.append(balance)
    for hub, side in exact.items():
        others = dict.fromkeys(hub.signs.keys() - side.signs.keys(), 1)
        side.most = min(side.most, hub.throughput)
        rest.remove(hub)
        rest += [side, Balance(others, side.least, side.most, hub.rows)]
    return rest


def _drop_idle_lanes(flows: FlowGraph) -> None:
    """Leave out cells that no sum counts and that gain nothing, such as a lane to its own start."""
    program = flows.program
    sense = 1 if program.maximize else -1
    idle = [
        lane
        for lane, bounds in flows.bounds.items()
        if not flows.ends[lane]
        and bounds.least == 0 <= bounds.most
        and sense * program.objective.terms.get(lane, 0) <= 0
    ]
    if idle and len(idle) < len(program.plan):
        program.grid.note(f"no constraint counts {listed(idle)}, so nothing is sent there")
        for lane in idle:
            del flows.bounds[lane]
        program.plan = list(flows.bounds)


def _check_bounds(flows: FlowGraph, sums: list[Balance]) -> None:
    program = flows.program
    with program.reading("the range of variable cells"):
        for lane, bounds in flows.bounds.items():
            if bounds.least == -inf and program.non_negative:
                bounds.least = Fraction(0)
            if bounds.least < 0:
                raise Unfit(f"{lane} may be negative")
    # With whole limits, a best plan is in whole numbers anyway.
    limits = (limit for balance in sums for limit in (balance.least, balance.most))
    if program.whole and any(isinstance(x, Fraction) and x.denominator > 1 for x in limits):
        what = f"the constraint {program.whole.text}"
        cause = "it asks for whole numbers, but some of the limits have fractions"
        program.grid.log.add_fault(program.misfit(what, cause))
