"""The answer to a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from hitchcock.core.answers import Bottleneck as Bottleneck
from hitchcock.core.answers import ResultArrays
from hitchcock.core.answers import Shipment as Shipment
from hitchcock.core.answers import Status as Status
from hitchcock.core.certificates import Cycle, NetworkBottleneck
from hitchcock.core.differences import RouteChange as RouteChange
from hitchcock.core.differences import route_changes
from hitchcock.core.fixed_point import Number, spell
from hitchcock.core.frames import frame_of
from hitchcock.core.lazy import Lazy, lazy_fields, packed_of
from hitchcock.core.names import Names, Place
from hitchcock.core.network_answers import COST_PARTS, NetworkArrays
from hitchcock.core.network_plain_results import network_fields_from_plain
from hitchcock.core.plain_results import MALFORMED, fields_from_plain, to_plain
from hitchcock.errors import InputError, NotOptimal
from hitchcock.kinds.network import sensitivity as limits
from hitchcock.kinds.network.verification import verify_network
from hitchcock.kinds.previews import and_more, html_table
from hitchcock.kinds.transportation import sensitivity, verification
from hitchcock.problem import Problem, model_of, network_of

if TYPE_CHECKING:
    import pandas

_PRINTED_SHIPMENTS = 20
ARRAY_FIELDS = ("shipments", "source_prices", "destination_prices", "unused_supply", "unmet_demand")
"""The fields that a solved result keeps as arrays, until they are first read."""
_NETWORK_ARRAY_FIELDS = ("prices", "throughput_prices", "throughputs", "supplied", "delivered")
_NETWORK_FIELDS = ("places", *_NETWORK_ARRAY_FIELDS, *COST_PARTS, "cycle")


@lazy_fields(*ARRAY_FIELDS)
@lazy_fields(*_NETWORK_ARRAY_FIELDS, packed_in=NetworkArrays)
@dataclass(frozen=True, repr=False)
class Result(Lazy):
    """A status and, where there is one, a plan with the prices that prove what it is worth.

    Numbers are exact: an `int` where all that went into one was whole, and otherwise a `Decimal`.
    Places go by name if the problem has names, and otherwise by 0-based index. A large result is
    cheap to hold, as its shipments and prices are made only when they are first read.
    """

    status: Status
    message: str
    """The status in words, with its cause and what to do about it."""
    iterations: int = 0
    total_cost: Number | None = None
    """The plan's cost, or its profit when maximising. None where there is no plan."""
    bound: Number | None = None
    """No plan is better than this. Equal to `total_cost` when the plan is optimal."""
    shipments: tuple[Shipment, ...] = ()
    """The routes that carry goods, in the problem's order."""
    source_prices: tuple[Number, ...] = ()
    destination_prices: tuple[Number, ...] = ()
    """How one more unit of supply, or of demand, changes the total. In the problem's order."""
    unused_supply: Mapping[Place, Number] = field(default_factory=dict)
    unmet_demand: Mapping[Place, Number] = field(default_factory=dict)
    """Only places with something left appear."""
    bottleneck: Bottleneck | NetworkBottleneck | None = None
    """For status 5, the places that cannot be served."""
    total_supply: Number | None = None
    total_demand: Number | None = None
    maxit: int | None = None
    """The limit that gave status 2 or 3."""
    maximize: bool = False
    sources: Names = None
    destinations: Names = None
    solve_seconds: float = field(default=0.0, compare=False)
    _basis: bytes = field(default=b"", compare=False)
    """Where `start_from` picks up. See `basis` in docs/wire-format.md."""

    places: Names = None
    """Every place of a network. For other problems, this and the fields below are empty."""
    prices: Mapping[Place, Number] = field(default_factory=dict)
    """What a unit is worth at each place."""
    throughput_prices: Mapping[Place, Number] = field(default_factory=dict)
    """For each hub that holds the plan back, how one more unit of throughput changes the total."""
    throughputs: Mapping[Place, Number] = field(default_factory=dict)
    """What arrives at each hub."""
    supplied: Mapping[Place, Number] = field(default_factory=dict)
    delivered: Mapping[Place, Number] = field(default_factory=dict)
    """What each source puts into the network, and each destination takes out."""
    transport_cost: Number | None = None
    handling_cost: Number | None = None
    shortage_cost: Number | None = None
    """The three parts of `total_cost`. When maximising, the last two are deductions."""
    cycle: Cycle | None = None
    """For status 7, the lanes that pay without limit."""

    @property
    def ifail(self) -> int:
        return int(self.status)

    def verify(self, problem: Problem) -> None:
        """Prove this result from the problem alone, or raise `VerificationError`.

        Args:
            problem: The problem that the result claims to answer.
        """
        if network := network_of(problem):
            verify_network(self, network)
        else:
            verification.verify(self, model_of(problem))

    def raise_for_status(self) -> None:
        """Raise `NotOptimal` unless the status is 0."""
        if self.status != Status.OPTIMAL:
            raise NotOptimal(f"Status {self.ifail}: {self.message}", self.ifail)

    def discount_needed(
        self, problem: Problem, source: Place, destination: Place, carrier: Place | None = None
    ) -> Number | None:
        """How much cheaper a route must get before sending more along it pays.

        At exactly this discount the route ties, and beyond it the route pays. When maximising,
        it is the rise in profit. None means that no plan can send more along the route.

        Args:
            problem: The problem for which this result is optimal.
            source: Where the route starts.
            destination: Where it ends.
            carrier: Picks a lane of a network that has several between the two places.
        """
        if carrier is not None or network_of(problem):
            return limits.discount_needed(self, problem, source, destination, carrier)
        return sensitivity.discount_needed(self, model_of(problem), source, destination)

    def changes_from(self, earlier: "Result") -> list[RouteChange]:
        """The routes whose quantity differs from an earlier plan's, the largest difference first.

        Args:
            earlier: A result of this problem or of one like it. If it has no plan, every
                shipment of this one is new.
        """
        if not isinstance(earlier, Result):
            raise InputError(f"Expected an earlier Result, not {type(earlier).__name__}.")
        return route_changes(earlier.shipments, self.shipments)

    def to_dict(self) -> dict[str, Any]:
        """The result as data that JSON can hold. A `Decimal` becomes a string, to stay exact."""
        names = FIELDS[1:] if self.places is None else FIELDS[1:] + _NETWORK_FIELDS
        return {
            "status": self.status.name,
            "ifail": self.ifail,
            **{name: to_plain(getattr(self, name)) for name in names},
        }

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`.

        Args:
            data: What `to_dict` gave, or the JSON of a result from the command line or over HTTP.
        """
        try:
            read = network_fields_from_plain if "places" in data else fields_from_plain
            return Result(**read(data, FIELDS))
        except MALFORMED as error:
            raise InputError(f"This is not a result as Hitchcock writes it: {error!r}.") from None

    def to_frame(self, *, floats: bool = False) -> "pandas.DataFrame":
        """The shipments as a pandas DataFrame.

        Args:
            floats: Give quantities and costs as floats, in place of exact numbers.
        """
        return frame_of(*_table(self.shipments), ("quantity", "unit_cost") if floats else ())

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status.name}, total_cost={self.total_cost}, "
            f"{shipment_count(self)} shipments, {self.iterations} iterations>"
        )

    def __str__(self) -> str:
        lines = self._heading() + [
            f"  {spell(each.quantity)} from {each.source} to {each.destination}"
            f"{'' if each.carrier is None else f' by {each.carrier}'} at {spell(each.unit_cost)}"
            for each in first_shipments(self, _PRINTED_SHIPMENTS)
        ]
        if (more := shipment_count(self) - _PRINTED_SHIPMENTS) > 0:
            lines.append(f"  and {more:,} more")
        return "\n".join(lines + self._left_over())

    def _repr_html_(self) -> str:
        rows, headings = _table(first_shipments(self, _PRINTED_SHIPMENTS))
        more = and_more(shipment_count(self) - len(rows), "shipment")
        return html_table(self._heading() + self._left_over(), headings, rows, more)

    def _heading(self) -> list[str]:
        lines = [self.message]
        if self.total_cost is not None:
            lines.append(f"Total {'profit' if self.maximize else 'cost'}: {spell(self.total_cost)}")
        if self.handling_cost or self.shortage_cost:
            split = (f"{name[:-5]} {spell(getattr(self, name))}" for name in COST_PARTS)
            lines[-1] += f" ({', '.join(split)})"
        return lines

    def _left_over(self) -> list[str]:
        lines = []
        for title, left in (("Unused", self.unused_supply), ("Unmet", self.unmet_demand)):
            if left:
                shown = list(left.items())[:_PRINTED_SHIPMENTS]
                parts = [f"{spell(quantity)} at {place}" for place, quantity in shown]
                lines.append(f"{title}: {', '.join(parts)}{', ...' * (len(left) > len(shown))}")
        return lines


FIELDS = tuple(
    name for name in Result.__dataclass_fields__ if name not in ("_basis", *_NETWORK_FIELDS)
)
"""The public fields that every kind of result fills."""


BASIS_FIELD = "_basis"
"""The field in which a solver leaves its basis. It is no part of what users read."""


def basis_of(result: Result) -> bytes:
    """The basis that the solver left, for a warm start. Empty if there is none."""
    return result._basis


def _table(shipments: Sequence[Shipment]) -> tuple[Sequence[Sequence[object]], tuple[str, ...]]:
    """Rows and headings, with the carriers if there are any."""
    if set(map(type, shipments)) <= {Shipment}:
        return shipments, Shipment._fields
    return [(*each, each.carrier) for each in shipments], (*Shipment._fields, "carrier")


def shipment_count(result: Result) -> int:
    """`len(result.shipments)`, without making them."""
    arrays = packed_of(result)
    return (
        arrays.shipment_count
        if isinstance(arrays, ResultArrays | NetworkArrays)
        else len(result.shipments)
    )


def first_shipments(result: Result, count: int) -> tuple[Shipment, ...]:
    """`result.shipments[:count]`, without making the rest."""
    arrays = packed_of(result)
    if isinstance(arrays, ResultArrays | NetworkArrays):
        return arrays.first_shipments(count)
    return result.shipments[:count]
