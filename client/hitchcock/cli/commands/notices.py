"""The notices' part of `hitchcock status`."""

from datetime import datetime
from typing import TYPE_CHECKING

from hitchcock.cli.timing import span
from hitchcock.text import columns

if TYPE_CHECKING:
    from hitchcock.store.notices.outbox import NoticeStatus


def notice_tables(notices: "NoticeStatus", now: datetime) -> list[list[str]]:
    """A table of the notices that wait, and one of those given up on, if there are any."""
    waiting = [(each.name, each.waiting, each.error) for each in notices.receivers]
    undelivered = [
        (each.subject, each.receiver, f"{span(now - each.time)} ago", each.attempts, each.error)
        for each in notices.undelivered
    ]
    tables = (
        (["Notices to", "Waiting", "Last error"], waiting),
        (["Not notified", "Receiver", "Given up", "Attempts", "Reason"], undelivered),
    )
    right = ["Waiting", "Given up", "Attempts"]
    return [columns(headings, rows, right=right) for headings, rows in tables if rows]
