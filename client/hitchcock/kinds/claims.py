"""What a result claims, as arrays in the numbering and the units of a given problem."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from hitchcock.core.answers import Bottleneck, ResultArrays, Shipment, Status
from hitchcock.core.certificates import NetworkBottleneck
from hitchcock.core.fixed_point import ABSENT, Integers, Number, unscale
from hitchcock.core.lazy import held_fields, packed_of
from hitchcock.core.names import Names, Place, positions
from hitchcock.core.plain_results import LEFT_OVER
from hitchcock.errors import VerificationError
from hitchcock.kinds.transportation.model import Model


class Claim(Protocol):
    """The fields of a `Result` that analysis reads."""

    @property
    def status(self) -> Status: ...
    @property
    def message(self) -> str: ...
    @property
    def total_cost(self) -> Number | None: ...
    @property
    def bound(self) -> Number | None: ...
    @property
    def shipments(self) -> Sequence[Shipment]: ...
    @property
    def source_prices(self) -> Sequence[Number]: ...
    @property
    def destination_prices(self) -> Sequence[Number]: ...
    @property
    def unused_supply(self) -> Mapping[Place, Number]: ...
    @property
    def unmet_demand(self) -> Mapping[Place, Number]: ...
    @property
    def bottleneck(self) -> Bottleneck | NetworkBottleneck | None: ...
    @property
    def total_supply(self) -> Number | None: ...
    @property
    def total_demand(self) -> Number | None: ...
    @property
    def maxit(self) -> int | None: ...
    @property
    def maximize(self) -> bool: ...


def arrays_for(claim: Claim, model: Model) -> ResultArrays:
    """The result's own arrays if they fit the model, and otherwise ones made from its fields."""
    about = model.cost_decimals, model.quantity_decimals, model.sources, model.destinations
    packed = packed_of(claim)
    if isinstance(packed, ResultArrays) and packed[-4:] == about and _unaltered(claim, packed):
        return packed
    starts, ends, quantities, costs = list(zip(*claim.shipments, strict=True)) or [()] * 4
    shipments = (
        indices(starts, model.sources, model.supply.size),
        indices(ends, model.destinations, model.demand.size),
        scaled(quantities, model.quantity_decimals, "quantity"),
        scaled(costs, model.cost_decimals, "unit cost"),
    )
    return ResultArrays(
        np.array(shipments, np.int64),
        scaled(claim.source_prices, model.cost_decimals, "price"),
        scaled(claim.destination_prices, model.cost_decimals, "price"),
        _by_place(claim.unused_supply, model.sources, model.supply.size, model),
        _by_place(claim.unmet_demand, model.destinations, model.demand.size, model),
        *about,
    )


def indices(places: Sequence[Place], names: Names, count: int) -> list[int]:
    try:
        return list(map(positions(names, count).__getitem__, places))
    except KeyError as error:
        raise wrong(f"the problem has no place {error}") from None


class Checking:
    """A block in which an error that a field of the wrong type causes is a `VerificationError`."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, TypeError | ValueError | AttributeError | OverflowError):
            raise VerificationError(f"The result is malformed: {error}") from error


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise wrong(otherwise)


def wrong(cause: str) -> VerificationError:
    return VerificationError(f"The result does not hold for this problem: {cause}.")


def _unaltered(claim: Claim, packed: ResultArrays) -> bool:
    """Two of the fields are dicts, which the caller may have changed since they were made."""
    held = held_fields(claim)
    return all(held[name] == packed.unpack(name) for name in LEFT_OVER if name in held)


def _by_place(left: Mapping[Place, Number], names: Names, count: int, model: Model) -> Integers:
    quantities = scaled(list(left.values()), model.quantity_decimals, "quantity left over")
    require(quantities.all(), "it reports a quantity of 0 as left over")
    values = np.zeros(count, np.int64)
    values[indices(list(left), names, count)] = quantities
    return values


def scaled(values: Sequence[Any], decimals: int, what: str) -> Integers:
    wholes = values
    if decimals or not set(map(type, values)) <= {int}:
        wholes = [whole for value in values if (whole := unscale(value, decimals)) is not None]
    require(len(wholes) == len(values), f"a {what} is not an exact number of the problem's units")
    require(max(map(abs, wholes), default=0) < ABSENT, f"a {what} is out of range")
    return np.array(wholes, np.int64)
