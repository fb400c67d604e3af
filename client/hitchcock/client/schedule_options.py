"""Checking the arguments of `schedules.add`."""

import json
import numbers
from collections.abc import Mapping
from datetime import timedelta, tzinfo
from typing import Any

from hitchcock.errors import InputError, Message, Option, Phrase
from hitchcock.options import (
    LONGEST_SECONDS,
    PROBLEM_OPTIONS,
    READ_OPTIONS,
    SHARED_OPTIONS,
    TABLE_OPTIONS,
    JobOptions,
)
from hitchcock.sheets.hints import hints_of
from hitchcock.store import Store
from hitchcock.store.fleet import abilities
from hitchcock.store.notices.allowed import check_notify
from hitchcock.store.schedules import paths
from hitchcock.store.schedules.automation import ROLES, Automation
from hitchcock.store.schedules.timetable import check_cron, check_zone

LONGEST_HISTORY = 10_000

_MOST_OUTPUTS = 10
# A file of only quantities or costs has no use for these.
_OF_A_WHOLE_PROBLEM = {*PROBLEM_OPTIONS, *TABLE_OPTIONS} - {
    "supply",
    "demand",
    "cost_decimals",
    "ignore",
}
_WHOLE_EXAMPLE = Option("refresh", {"problem": "PATH"})
_REFRESH_EXAMPLE = Phrase("refresh={'demand': 'in/today.csv'}", "--refresh demand=in/today.csv")


def check_timetable(
    cron: object, every: object, timezone: object, lateness: object
) -> dict[str, object]:
    """These four, as a schedule's record has them."""
    if (cron is None) == (every is None):
        raise InputError(
            Message(
                "Say when it runs, with either ",
                Option("cron"),
                ", as in '0 5 * * 1-5', or ",
                Option("every"),
                ", in seconds.",
            )
        )
    return {
        "cron": None if cron is None else check_cron(cron),
        "every": None if every is None else _milliseconds("every", every, least=0.5),
        "timezone": check_zone(str(timezone) if isinstance(timezone, tzinfo) else timezone),
        "lateness": _milliseconds("lateness", lateness, least=1),
    }


def check_solving(arguments: Mapping[str, object]) -> dict[str, object]:
    """Check the options that a schedule shares with a job, among the arguments of `add`."""
    options = JobOptions.among({name: arguments[name] for name in SHARED_OPTIONS})
    if options.maxit is not None and options.maxit < 1:
        raise _bad("maxit", f" must be 1 or more, not {options.maxit}.")
    return options.pick(SHARED_OPTIONS)


def _milliseconds(option: str, value: object, least: float) -> int:
    seconds = value.total_seconds() if isinstance(value, timedelta) else value
    if isinstance(seconds, numbers.Real) and least <= float(seconds) <= LONGEST_SECONDS:
        return round(float(seconds) * 1000)
    raise _bad(option, f" must be a number of seconds, from {least} to 10 years, not {value!r}.")


def check_run_count(option: str, value: object) -> int:
    if type(value) is not int or not 1 <= value <= LONGEST_HISTORY:
        raise _bad(option, f" must be a whole number from 1 to {LONGEST_HISTORY:,}, not {value!r}.")
    return value


def check_automation(
    store: Store,
    notify: object,
    deliver_to: object,
    refresh: object,
    read_options: object,
    max_age: object,
) -> dict[str, str]:
    """These five, as a schedule's record has them. What would fail at every run is refused now."""
    inputs = _inputs(refresh)
    automation = Automation(
        deliver_to=_outputs(deliver_to, inputs),
        refresh=inputs,
        read_options=_read_options(read_options, inputs),
        max_age=None if max_age is None else _milliseconds("max_age", max_age, 1) / 1000,
        notify=None if notify is None else check_notify(store, notify),
    )
    if automation.deliver_to or automation.refresh:
        fleet = abilities.current(store)
        if fleet.workers and not fleet.files:
            raise _bad(
                "refresh" if automation.refresh else "deliver_to",
                " needs a folder or a bucket, and no live worker has one. Give the workers "
                "HITCHCOCK_FILES_URL.",
            )
    return automation.to_record()


def _inputs(refresh: object) -> dict[str, str]:
    if refresh is None:
        return {}
    if not isinstance(refresh, Mapping) or not set(refresh) <= set(ROLES):
        roles = f"{', '.join(ROLES[:-1])} or {ROLES[-1]}"
        raise _bad("refresh", f" gives a path for {roles}, as in ", _REFRESH_EXAMPLE, ".")
    for role in whole_problem_options(refresh) if "problem" not in refresh else ():
        raise _bad("refresh", f" reads the {role} only along with a file for the problem.")
    if {"problem", "costs"} <= set(refresh):
        raise _bad("refresh", " takes the costs from either the problem's file or their own.")
    return {role: paths.check_template("refresh", path) for role, path in refresh.items()}


def _outputs(deliver_to: object, inputs: Mapping[str, str]) -> tuple[str, ...]:
    if deliver_to is None:
        return ()
    given = deliver_to if isinstance(deliver_to, list | tuple) else [deliver_to]
    outputs = tuple(dict.fromkeys(map(paths.check_output, given)))
    if len(outputs) > _MOST_OUTPUTS:
        raise _bad("deliver_to", f" takes up to {_MOST_OUTPUTS} paths.")
    for path in set(outputs) & set(inputs.values()):
        raise _bad("deliver_to", f" would overwrite {path}, which ", Option("refresh"), " reads.")
    return outputs


def _read_options(options: object, inputs: Mapping[str, str]) -> dict[str, Any]:
    if not options:
        return {}
    if not inputs:
        raise InputError(
            Message("Options for reading need a file to read, as in ", _REFRESH_EXAMPLE, ".")
        )
    try:
        stored: dict[str, Any] = json.loads(json.dumps({**options}, allow_nan=False))  # type: ignore[dict-item]
    except (TypeError, ValueError):
        raise _bad("read_options", " must map keywords of `read` to text or numbers.") from None
    _check_keywords(stored)
    for role in sorted(stored.keys() & inputs.keys()):
        raise InputError(
            Message(Option(role), " and ", Option("refresh"), f" both give the {role}.")
        )
    for name in whole_problem_options(stored) if "problem" not in inputs else ():
        raise _bad(name, " belongs to the whole problem, so it needs ", _WHOLE_EXAMPLE, ".")
    return stored


def whole_problem_options(options: Mapping[str, object]) -> list[str]:
    """Those of these keywords of `read` that a file of only quantities or costs cannot have."""
    return [
        name
        for name, value in options.items()
        if name in _OF_A_WHOLE_PROBLEM and value is not None and value is not False
    ]


def _check_keywords(options: Mapping[str, Any]) -> None:
    known = {*READ_OPTIONS, *PROBLEM_OPTIONS, "missing_as_zero"}
    for name, value in options.items():
        if name not in known:
            raise _bad("read_options", f" has no {name!r}. It takes {', '.join(sorted(known))}.")
        try:
            hints_of({name: value})
        except (TypeError, AttributeError):
            raise _bad("read_options", f" cannot have {value!r:.60} as its {name}.") from None


def _bad(option: str, *words: str | Option | Phrase) -> InputError:
    return InputError(Message(Option(option), *words))
