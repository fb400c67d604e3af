"""What the sheet's words say about a model: the places' names, and which way goods flow.

The optimum does not depend on either, so a place with no label is simply named by its cell.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from math import inf

from hitchcock.files.readers.excel_solver.contents import CellAddress, Contents
from hitchcock.files.readers.excel_solver.flows import Balance, FlowGraph
from hitchcock.tables.numerals import is_word
from hitchcock.tables.vocabulary import label_role

_REACH = 300
_SIGNS = {"=", "<=", ">=", "=<", "=>", "<", ">", "\u2264", "\u2265"}
_DIRECTIONS = {"supply": 1, "demand": -1}


def label_places(flows: FlowGraph) -> None:
    """Name the places, orient them, and give each lane both of its ends."""
    sheet = _Sheet(flows.program.contents)
    groups = defaultdict(list)
    for place in flows.places:
        groups[place.rows[0].constraint.text].append(place)
    for places in groups.values():
        sheet.name(places)
    for component in flows.components():
        votes = [sum(vote(place) for place in component) for vote in sheet.votes()]
        if next(filter(None, votes), 1) < 0:
            for place in component:
                place.flip()
    _add_free_ends(flows, sheet)
    position = {lane: at for at, lane in enumerate(flows.program.plan)}
    flows.places.sort(key=lambda place: min(map(position.__getitem__, place.signs)))


def make_distinct(places: list[Balance]) -> list[str]:
    """The places' names, with the cell added to any that two of them share."""
    counts = Counter(place.name for place in places)
    return [
        f"{place.name} ({place.rows[0].cell if place.rows else min(place.signs)})"
        if counts[place.name] > 1
        else place.name
        for place in places
    ]


def _add_free_ends(flows: FlowGraph, sheet: "_Sheet") -> None:
    """A place that no constraint mentions may send, or take, any amount."""
    free: dict[tuple[str, int], Balance] = {}
    for lane in flows.program.plan:
        ends = flows.ends[lane]
        for sign in {1, -1} - {end.signs[lane] for end in ends}:
            labels = [label for label in sheet.ends(lane) if all(label != e.name for e in ends)]
            name = (labels or [str(lane)])[0 if sign > 0 else -1]
            free.setdefault((name, sign), Balance({}, name=name)).signs[lane] = sign
    for place in free.values():
        flows.add(place)
    for place in flows.places:
        if place.is_one_way and max(place.signs.values()) > 0:
            place.least = max(place.least, Fraction(0))
        elif place.is_one_way:
            place.most = min(place.most, Fraction(0))


class _Sheet:
    def __init__(self, contents: Contents) -> None:
        self.contents = contents

    def name(self, places: list[Balance]) -> None:
        """Name the places of one constraint in the first way that tells them all apart."""
        for way in (self._criterion, self._in_line, self._shared_by_lanes, self._beside):
            names = list(map(way, places))
            if all(names) and len(set(names)) == len(names):
                break
        else:
            names = [str(place.rows[0].cell) for place in places]
        for place, name in zip(places, names, strict=True):
            place.name = name

    def votes(self) -> list[Callable[[Balance], int]]:
        """Signs that a place is oriented rightly (1) or the wrong way (-1), strongest first."""
        return [self._by_heading, _by_relation, self._by_position]

    def ends(self, lane: CellAddress) -> list[str]:
        """Two names to the left of a cell, or else the one to its left and the one above it."""
        left = self._words(lane, 0, 1)
        nearest, further = next(left, None), next(left, None)
        if nearest and further and further[0].column == nearest[0].column - 1:
            return [further[1], nearest[1]]
        return [label for label in (nearest and nearest[1], self._nearest(lane, 1, 0)) if label]

    def _words(self, at: CellAddress, up: int, left: int) -> Iterator[tuple[CellAddress, str]]:
        for step in range(1, min(at.row - 1 if up else at.column, _REACH) + 1):
            cell = CellAddress(at.sheet, at.row - up * step, at.column - left * step)
            value = self.contents.value(cell)
            text = " ".join(value.split()) if isinstance(value, str) else ""
            if text not in _SIGNS and (is_word(text) or text.isalpha()):
                yield cell, text

    def _nearest(self, at: CellAddress, up: int, left: int) -> str:
        return next((text for _, text in self._words(at, up, left)), "")

    def _criterion(self, place: Balance) -> str:
        criteria = place.rows[0].expression.criteria
        return next(iter(criteria)) if len(criteria) == 1 else ""

    def _in_line(self, place: Balance) -> str:
        """The label of a row or a column of the plan, if its total is in line with it."""
        first, cell = min(place.signs), place.rows[0].cell
        if all(lane.row == cell.row for lane in place.signs):
            return self._nearest(first, 0, 1)
        if all(lane.column == cell.column for lane in place.signs):
            return self._nearest(first, 1, 0)
        return ""

    def _shared_by_lanes(self, place: Balance) -> str:
        shared = set.intersection(*(set(self.ends(lane)) for lane in place.signs))
        return shared.pop() if len(shared) == 1 else ""

    def _beside(self, place: Balance) -> str:
        row = place.rows[0]
        return self._nearest(row.cell, *((1, 0) if _runs_across(place) else (0, 1)))

    def _by_heading(self, place: Balance) -> int:
        """Supply or Demand over the limits, or to their left."""
        limit = place.rows[0].limit_cell
        if limit is None or not place.is_one_way:
            return 0
        heading = self._nearest(limit, *((0, 1) if _runs_across(place) else (1, 0)))
        return _DIRECTIONS.get(label_role(heading) or "", 0) * max(place.signs.values())

    def _by_position(self, place: Balance) -> int:
        """A lane's source is named first, and a grid has a row for each source."""
        lanes = list(place.signs)[:20]
        named = sum(place.signs[lane] for lane in lanes if self.ends(lane)[:1] == [place.name])
        one_row = len(lanes) > 1 and len({lane.row for lane in lanes}) == 1
        return named or (place.signs[lanes[0]] if one_row and place.is_one_way else 0)


def _by_relation(place: Balance) -> int:
    """A sum that has only a least amount is a demand."""
    if not place.is_one_way:
        return 0
    return (place.least == -inf and place.most < 0) - (place.most == inf and place.least > 0)


def _runs_across(place: Balance) -> bool:
    cells = place.rows[0].constraint.cells
    return len(cells) > 1 and cells[0].row == cells[-1].row
