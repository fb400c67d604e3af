"""Each table that Hitchcock reads, with its columns.

The matcher, the file readers, a network's changes, its packed and plain forms, the OpenAPI document
and the manual's tables all read these schemas.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from hitchcock.core.caching import cached_property
from hitchcock.core.fixed_point import ABSENT, Scale
from hitchcock.tables import vocabulary

Meaning = tuple[str, int]
"""The role that a heading suggests, and how surely. It is ("", 0) for an unknown heading."""

SURE = 3


@dataclass(frozen=True)
class Column:
    """One column of a table. It holds names, unless it has a scale or is a coordinate."""

    name: str
    about: str
    scale: Scale | None = None
    is_coordinate: bool = False
    is_required: bool = False
    default: int = 0
    """What an empty cell stands for: 0, or `ABSENT` for no limit."""
    infinity_advice: str = ""
    """How to say that there is no limit. Only a column that has this may hold inf."""
    may_be_negative: bool = False
    synonyms: tuple[str, ...] = ()
    """Whole headings that mean this column, besides those that the vocabulary knows."""
    stand_ins: tuple[str, ...] = ()
    """The roles of vaguer headings, which serve where no heading means this column."""
    stored_as: str = ""

    @property
    def attribute(self) -> str:
        """Its name in the model and in the packed form."""
        return self.stored_as or self.name

    @property
    def holds_figures(self) -> bool:
        return self.scale is not None or self.is_coordinate


@dataclass(frozen=True, eq=False)
class Schema:
    """The columns of one table, and what its headings may mean."""

    noun: str
    columns: tuple[Column, ...]
    vocabulary: Callable[[str], Meaning]
    is_positional: bool = False
    """Whether the columns under unknown headings are taken to be in the schema's order."""
    other_side: tuple[str, ...] = ()
    """Where one table has both sides: the other side's quantity, and its further columns."""
    unit: str = ""
    """The unit of distance in which its rates must be."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.is_required]

    @cached_property
    def scaled_columns(self) -> list[Column]:
        """The columns of costs and quantities."""
        return [column for column in self.columns if column.scale is not None]

    def named_by(self, heading: str) -> str | None:
        """Return the column of which a heading is the name or a listed synonym."""
        return self._by_synonym.get(plain_heading(heading, keep_brackets=False))

    def meaning_of(self, heading: str) -> Meaning:
        role, sureness = self.vocabulary(heading)
        name = self.named_by(heading)
        if name is None:
            return role, sureness
        return name, max(SURE, sureness if role == name else 0)

    def plus(self, *columns: Column) -> "Schema":
        """Make a schema that also has any of these columns that this one lacks."""
        new = {column.name: column for column in columns if column.name not in self.by_name}
        return replace(self, columns=(*self.columns, *new.values()))

    @cached_property
    def _by_synonym(self) -> dict[str, str]:
        return {
            plain_heading(heading): column.name
            for column in self.columns
            for heading in (column.name, *column.synonyms)
        }


@lru_cache(maxsize=1 << 12)
def plain_heading(heading: str, *, keep_brackets: bool = True) -> str:
    """Write a heading as a column's name is written, as in unit_cost for "Unit Cost"."""
    text = heading[:80]
    if not keep_brackets:
        text = re.sub(r"\(.*?\)|\[.*?\]", " ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


_WRITE_INF = "For no limit, write inf."
_LEAVE_EMPTY = "For no limit, leave it empty."

_LATITUDE = Column("latitude", "degrees north", is_coordinate=True, synonyms=("lat",))
_LONGITUDE = Column(
    "longitude", "degrees east", is_coordinate=True, synonyms=("lon", "lng", "long")
)
_X = Column("x", "the first coordinate in the plane", is_coordinate=True)
_Y = Column("y", "the second coordinate in the plane", is_coordinate=True)
_NAME = Column("name", "what the place is called", synonyms=("place",))
_SUPPLY = Column("supply", "what a place can make", Scale.QUANTITY)
_DEMAND = Column("demand", "what a place needs", Scale.QUANTITY)

# The columns of a packed network stand in this order, so a new one goes after the others.
PLACES = Schema(
    "places",
    (
        replace(_NAME, is_required=True, stand_ins=("id",)),
        replace(_SUPPLY, infinity_advice=_WRITE_INF, stand_ins=("capacity",)),
        Column("min_supply", "what it must make at least", Scale.QUANTITY),
        _DEMAND,
        Column("max_demand", "the most that it takes", Scale.QUANTITY, infinity_advice=_WRITE_INF),
        Column(
            "unit_cost", "the cost of each unit that leaves it", Scale.COST, may_be_negative=True
        ),
        Column(
            "throughput",
            "what can pass through it",
            Scale.QUANTITY,
            default=ABSENT,
            infinity_advice=_LEAVE_EMPTY,
            stand_ins=("capacity",),
        ),
        Column(
            "shortage_cost",
            "the cost of each unit of its demand that is not met",
            Scale.COST,
            default=ABSENT,
            infinity_advice="If the demand must be met, leave it empty.",
        ),
        _LATITUDE,
        _LONGITUDE,
    ),
    vocabulary.place_role,
)

_SOURCE = Column("source", "where the lane starts", is_required=True)
_DESTINATION = Column("destination", "where it ends", is_required=True)
_COST = Column(
    "cost",
    "the cost of each unit that it carries",
    Scale.COST,
    is_required=True,
    infinity_advice="To close a lane, leave out its row or write inf.",
    may_be_negative=True,
    stored_as="costs",
)
_CAPACITY = Column(
    "capacity",
    "the most that it carries",
    Scale.QUANTITY,
    default=ABSENT,
    infinity_advice=_LEAVE_EMPTY,
    stored_as="capacities",
)

LANES = Schema(
    "lanes",
    (
        _SOURCE,
        _DESTINATION,
        Column("carrier", "who carries the goods, which tells lanes with the same ends apart"),
        _COST,
        Column("minimum", "the least that it must carry", Scale.QUANTITY, stored_as="minimums"),
        _CAPACITY,
    ),
    vocabulary.network_lane_role,
)

LANE_LIST = Schema(
    "lanes", (_SOURCE, _DESTINATION, _COST, _CAPACITY), vocabulary.heading_role, is_positional=True
)
"""The open routes of a problem that has no hubs."""

CAPACITY_LIST = Schema(
    "capacities",
    (_SOURCE, _DESTINATION, replace(_CAPACITY, is_required=True)),
    vocabulary.heading_role,
)

# In a file, each lane may repeat the quantities of its ends.
LANES_WITH_QUANTITIES = LANES.plus(_SUPPLY, _DEMAND)
LANE_LIST_WITH_QUANTITIES = LANE_LIST.plus(_SUPPLY, _DEMAND)

FURTHER_COLUMNS = {"supply": ("min_supply", "unit_cost"), "demand": ("max_demand", "shortage_cost")}
"""The columns of a network's places that may stand beside a list of supplies or of demands."""

QUANTITY_LISTS = {
    column.name: Schema(
        column.name,
        (replace(column, is_required=True, stand_ins=("capacity", "quantity")),),
        vocabulary.heading_role,
        other_side=(other, *FURTHER_COLUMNS[other]),
    )
    for column, other in ((_SUPPLY, "demand"), (_DEMAND, "supply"))
}
"""A list of supplies or of demands. See `matching.name_columns` for the names beside them."""

_ID = Column("id", "what tells places of the same name apart")
_TARIFF = (
    Column("rate", "the cost of a unit over one unit of distance", Scale.COST),
    Column("base_cost", "the cost of a unit, whatever the distance", Scale.COST),
)


@cache
def located_schema(quantity: str, unit: str | None) -> Schema:
    """Return the schema of sources or destinations: on the globe, or with no unit in the plane."""
    axes = (_LATITUDE, _LONGITUDE) if unit else (_X, _Y)
    columns = [_NAME, _ID, *(replace(axis, is_required=True) for axis in axes)]
    if quantity == "supply":
        noun = "sources"
        other_side: tuple[str, ...] = ("demand",)
        columns += [
            replace(_SUPPLY, is_required=True, stand_ins=("capacity", "quantity")),
            *_TARIFF,
        ]
    else:
        noun = "destinations"
        other_side = ("supply", "rate", "base_cost")
        columns.append(replace(_DEMAND, is_required=True, stand_ins=("quantity",)))
    return Schema(
        noun, tuple(columns), vocabulary.place_role, other_side=other_side, unit=unit or ""
    )


ANY_PLACES = PLACES.plus(_ID, _X, _Y, *_TARIFF)
"""Every column that a table of places may have, for finding one whose use is not yet known."""

SCENARIOS = Schema(
    "scenarios",
    (
        Column("scenario", "its name", synonyms=("scenario name", "name", "case", "what if")),
        Column(
            "change",
            "the figure that changes",
            synonyms=(
                *("changes", "what", "what changes", "field"),
                *("figure", "parameter", "item", "type"),
            ),
        ),
        Column(
            "where",
            "the place or the route",
            synonyms=("place", "location", "at", "applies to", "place or route"),
        ),
        Column("value", "the new figure", synonyms=("new value", "amount", "new", "how much")),
        Column("source", "where the route starts", synonyms=("from", "origin")),
        Column("destination", "where it ends", synonyms=("to",)),
        Column("carrier", "who carries the goods"),
    ),
    lambda _: ("", 0),
)
