"""Where a change applies: Hull, Hull to York, from Hull, or everywhere."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from hitchcock.core.names import Place
from hitchcock.kinds import kind_of
from hitchcock.kinds.base import Where
from hitchcock.problem import Problem, model_of
from hitchcock.sheets.layouts.records import Cell
from hitchcock.tables.vocabulary import name_key
from hitchcock.text import quoted

_ANY = ("", "*", "all", "any", "everywhere", "anywhere")
_ARROW = re.compile(r"-+>|=>|>|\u2192|(?:^|(?<=\s))to(?=\s)|(?<=\s)[-\u2013](?=\s)", re.IGNORECASE)
_FROM = re.compile(r"^from\s+", re.IGNORECASE)
_BY = re.compile(r"(?:^|(?<=\s))by\s", re.IGNORECASE)


class Lookup:
    """Finds names as they are written, or else without regard to letter case and spacing."""

    def __init__(self, noun: str, names: Iterable[tuple[str, Place]]) -> None:
        self.noun, self.exact = noun, dict(names)
        self._loose: dict[str, Place | None] = {}
        for text, name in self.exact.items():
            self._loose[name_key(text)] = None if name_key(text) in self._loose else name

    def find(self, text: str) -> Place | None:
        return self.exact.get(text.strip(), self._loose.get(name_key(text)))

    def accepts(self, text: str) -> bool:
        return self.find(text) is not None or name_key(text) in _ANY

    def require(self, text: str, cell: Cell) -> Place | None:
        """None for any."""
        if self.accepts(text):
            return self.find(text)
        close = get_close_matches(text.strip()[:100], list(self.exact)[:20_000], 1)
        advice = f"Did you mean {quoted(close[0])}?" if close else "Spell it as the problem does."
        raise cell.error(f"the problem has no {self.noun} {quoted(text.strip())}. {advice}")


class Places:
    """A problem's names. Places without any are S1, S2, ... and D1, D2, ..., as plans show them."""

    def __init__(self, problem: Problem) -> None:
        self._model = model_of(problem)
        self._kind = kind_of(self._model)
        self.has_hubs = self._kind.allows_transshipment
        if self.has_hubs:
            self.sources = self.destinations = Lookup("place", _spelled(problem.places))
        else:
            rows, columns = problem.shape
            self.sources = Lookup("source", _spelled(problem.sources) or _numbered("S", rows))
            names = _spelled(problem.destinations) or _numbered("D", columns)
            self.destinations = Lookup("destination", names)
        self.carriers = Lookup("carrier", _spelled(self._model.legend.carriers))

    def ends_at(self, text: str) -> list[Where]:
        """The routes that leave a place of this name, and those that arrive at one."""
        source, destination = self.sources.find(text), self.destinations.find(text)
        if self.has_hubs and source is not None:
            ships, receives = self._kind.ships_and_receives(self._model, source)
            source, destination = (
                source if ships or not receives else None,
                source if receives else None,
            )
        found = [] if source is None else [Where(source=source)]
        return found + ([] if destination is None else [Where(destination=destination)])

    def routes(self, cell: Cell) -> Where:
        """From text that is not one place's name."""
        readings = list(self._readings(cell.text[:400]))
        fitting = {
            Where(*(side.find(text) for side, text in zip(self.sides, texts, strict=True)))
            for texts in readings
            if all(side.accepts(text) for side, text in zip(self.sides, texts, strict=True))
        }
        if len(fitting) > 1:
            raise cell.error(
                f"{quoted(cell.text)} could be more than one route. Give its ends in two columns, "
                "headed Source and Destination."
            )
        if fitting:
            return fitting.pop()
        if not readings:
            either = {**self.sources.exact, **self.destinations.exact}
            Lookup("place", either.items()).require(cell.text, cell)
        texts = max(readings, key=lambda texts: sum(map(Lookup.accepts, self.sides, texts)))
        return Where(
            *(side.require(text, cell) for side, text in zip(self.sides, texts, strict=True))
        )

    @property
    def sides(self) -> tuple[Lookup, Lookup, Lookup]:
        return self.sources, self.destinations, self.carriers

    def _readings(self, text: str) -> Iterator[tuple[str, str, str]]:
        """Each way to cut the text into a source, a destination and a carrier."""
        cuts = [(text[: by.start()], text[by.end() :]) for by in _BY.finditer(text)]
        for route, carrier in [*(cuts if self.has_hubs else ()), (text, "")]:
            for arrow in _ARROW.finditer(route):
                start, end = route[: arrow.start()], route[arrow.end() :]
                yield _FROM.sub("", start), end, carrier
                yield start, end, carrier
            if _FROM.match(route) or name_key(route) in _ANY:
                yield _FROM.sub("", route), "", carrier


def _spelled(names: Iterable[Place | None] | None) -> list[tuple[str, Place]]:
    return [(str(name), name) for name in names or () if name is not None]


def _numbered(letter: str, count: int) -> list[tuple[str, Place]]:
    return [(f"{letter}{index + 1}", index) for index in range(count)]
