"""The account of an input: what was left out of a problem, and whether it may be.

Every column, table and sheet that holds data is either used or passed to `leave_out`. If its
heading suggests a cost, a limit, a product or a period, it is refused unless the user named it
with `ignore`. Whatever is left out stays with the problem, and comes back in its result.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from hitchcock.errors import Message, Option
from hitchcock.tables.vocabulary import name_key
from hitchcock.text import quoted


@dataclass
class Account:
    """The terms under which one problem is being built."""

    ignored: frozenset[str] = frozenset()
    is_lenient: bool = False
    """Whether nothing is refused, as for a schedule that an earlier release stored."""
    takes_ignore: bool = False
    """Whether the call that the user made has `ignore`, so that an error may advise it."""
    has_one_table: bool = False
    """Whether one Python table was given for both the sources and the destinations."""
    left_out: list[str] = field(default_factory=list)
    """From Python's own tables. A file's go in its `Log`, since a trial reading is discarded."""


_ACCOUNT: ContextVar[Account | None] = ContextVar("account", default=None)


def current_account() -> Account:
    return _ACCOUNT.get() or Account()


@contextmanager
def keeping_account(
    ignore: Collection[str] | None = None, *, lenient: bool = False
) -> Iterator[Account]:
    """Open an account, on the terms of any that is open. None is for a call with no `ignore`."""
    outer = current_account()
    account = Account(
        outer.ignored.union(map(name_key, ignore or ())),
        outer.is_lenient or lenient,
        outer.takes_ignore or ignore is not None,
    )
    token = _ACCOUNT.set(account)
    try:
        yield account
    finally:
        _ACCOUNT.reset(token)


def is_ignored(name: str) -> bool:
    account = _ACCOUNT.get()
    return account is not None and bool(account.ignored) and name_key(name) in account.ignored


def leave_out(
    left_out: list[str],
    what: str,
    name: str,
    concern: str | None,
    advice: str = "",
    *,
    is_chosen: bool = False,
) -> Message | None:
    """Add something to `left_out`, or else give the fault that refuses it.

    Args:
        left_out: The list of the problem that is being built.
        what: Its description, such as "the column 'Toll' of the lanes".
        name: What `ignore` would call it.
        concern: What it may be, such as "a cost". None if it seems harmless.
        advice: Sentences on how it could be used instead.
        is_chosen: Whether the user chose something else in its place.
    """
    account = current_account()
    if concern is None or is_chosen or account.is_lenient or is_ignored(name):
        left_out.append(what if concern is None else f"{what}, which may be {concern}")
        return None
    way = Message("pass ", Option("ignore", name)) if account.takes_ignore else "remove it"
    fault = f"{quoted(name)} may be {concern}, and the plan would not count it. {advice}"
    return Message(fault.rstrip(), " To solve without it, ", way, ".")
