"""Reading a file, and after a refusal, finding the options with which reading succeeds."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Generic, TypeVar

from hitchcock.errors import InputError, Message, warnings_to
from hitchcock.options import names_to_ignore
from hitchcock.sheets.formats.inputs import Loader
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log, Offer, Part, Refusal
from hitchcock.tables.account import keeping_account

T = TypeVar("T")
OnNote = Callable[[str], object] | None

_MOST_SHOWN = 12
# Each trial reads the files again, so large files get fewer.
_FEWEST_TRIALS, _MOST_TRIALS, _TRIAL_BYTES = 2, 60, 2**21


def read_or_advise(
    reader: Callable[[Hints, Log], T], hints: Hints, loader: Loader, on_note: OnNote
) -> T:
    """What `reader` gives. Its notes are passed on after a refusal too, as they may explain it."""
    log = Log()
    try:
        return _checked(reader, hints, log)
    except Refusal as refusal:
        allowed = max(_FEWEST_TRIALS, min(_MOST_TRIALS, _TRIAL_BYTES // (loader.size + 1)))
        raise InputError(_Trials(reader, hints, allowed).advice(refusal)) from None
    finally:
        if on_note is not None:
            for note in dict.fromkeys(log.notes):
                on_note(note)


def _checked(reader: Callable[[Hints, Log], T], hints: Hints, log: Log) -> T:
    try:
        with warnings_to(log.notes.append), keeping_account(names_to_ignore(hints.options)):
            value = reader(hints, log)
    except InputError as error:
        raise Refusal.of(*log.faults, error) from None
    log.check()
    return value


@dataclass
class _Trials(Generic[T]):
    reader: Callable[[Hints, Log], T]
    hints: Hints
    allowed: int
    tried: list[Mapping[str, Any]] = field(default_factory=list)
    failures: list[tuple[str, ...]] = field(default_factory=list)

    def advice(self, refusal: Refusal) -> Message:
        """The faults, with the offers that work. If none does, what they all ran into."""
        working = list(islice(self._working(refusal.offers, Offer({})), _MOST_SHOWN))
        if working:
            parts: list[Part] = [part for o in working for part in ("; or ", o.worded())]
            return Message(refusal.message, " To read it as it is, pass ", *parts[1:], ".")
        first, *others = self.failures or [()]
        shared = [fault for fault in first if others and all(fault in f for f in others)]
        return Refusal.of(refusal, Refusal(*shared)).message

    def _working(self, offers: Iterable[Offer], earlier: Offer) -> Iterator[Offer]:
        """An offer that leads to another question is followed up, and the answers are joined."""
        for offer in offers:
            if _contradicts(offer.keywords, earlier.keywords):
                continue
            keywords = _merged(earlier.keywords, offer.keywords)
            if keywords in self.tried or len(self.tried) >= self.allowed:
                continue
            self.tried.append(keywords)
            joined = Offer(keywords, ", ".join(filter(None, (earlier.meaning, offer.meaning))))
            try:
                _checked(self.reader, self.hints.with_keywords(keywords), Log(is_trial=True))
            except Refusal as refusal:
                if not earlier.keywords:
                    self.failures.append(refusal.faults)
                yield from self._working(refusal.offers, joined)
            else:
                yield joined


def _contradicts(later: Mapping[str, Any], earlier: Mapping[str, Any]) -> bool:
    return any(
        _contradicts(value, earlier[key]) if isinstance(value, Mapping) else value != earlier[key]
        for key, value in later.items()
        if key in earlier
    )


def _merged(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    columns = {**earlier.get("columns", {}), **later.get("columns", {})}
    return {**earlier, **later, **({"columns": columns} if columns else {})}
