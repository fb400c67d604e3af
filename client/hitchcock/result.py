"""The answer to a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hitchcock.core.answers import Bottleneck as Bottleneck
from hitchcock.core.answers import Shipment as Shipment
from hitchcock.core.answers import Status as Status
from hitchcock.core.differences import RouteChange as RouteChange
from hitchcock.core.differences import route_changes
from hitchcock.core.fixed_point import Number, spell
from hitchcock.core.names import Place
from hitchcock.core.plain_results import MALFORMED, fields_from_plain, fields_to_plain
from hitchcock.core.previews import and_more, frame_of, html_table
from hitchcock.core.result_fields import COST_PARTS, ResultFields, arrays_of
from hitchcock.errors import InputError, NotOptimal
from hitchcock.kinds import kind_of
from hitchcock.kinds.base import Where
from hitchcock.problem import Problem, model_of

if TYPE_CHECKING:
    import pandas

_PRINTED_SHIPMENTS = 20


@dataclass(frozen=True, repr=False)
class Result(ResultFields):
    """A status and, where there is one, a plan with the prices that prove what it is worth.

    Numbers are exact: an `int` where all that went into one was whole, and otherwise a `Decimal`.
    Places go by name if the problem has names, and otherwise by 0-based index. A large result is
    cheap to hold, as its shipments and prices are made only when they are first read.
    """

    @property
    def ifail(self) -> int:
        return int(self.status)

    def verify(self, problem: Problem) -> None:
        """Prove this result from the problem alone, or raise `VerificationError`.

        Args:
            problem: The problem that the result claims to answer.
        """
        model = model_of(problem)
        kind_of(model).verify(model, self)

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
        model = model_of(problem)
        return kind_of(model).discount_needed(model, self, Where(source, destination, carrier))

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
        return fields_to_plain(self, kind_of(self).result_fields)

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`.

        Args:
            data: What `to_dict` gave, or the JSON of a result from the command line or over HTTP.
        """
        try:
            return Result(**fields_from_plain(data, kind_of(data).result_fields))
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


def basis_of(result: Result) -> bytes:
    """The basis that the solver left, for a warm start. Empty if there is none."""
    return result._basis


def _table(shipments: Sequence[Shipment]) -> tuple[Sequence[Sequence[object]], tuple[str, ...]]:
    """Rows and headings, with the carriers if there are any."""
    if set(map(type, shipments)) <= {Shipment}:
        return shipments, Shipment._fields
    return [(*each, each.carrier) for each in shipments], (*Shipment._fields, "carrier")


def shipment_count(result: Result) -> int:
    """Count the shipments without making them."""
    arrays = arrays_of(result)
    return len(result.shipments) if arrays is None else arrays.shipment_count


def first_shipments(result: Result, count: int) -> tuple[Shipment, ...]:
    """Make the first few shipments, and not the rest."""
    arrays = arrays_of(result)
    return result.shipments[:count] if arrays is None else arrays.first_shipments(count)
