"""Time: the deadline, and reports of progress."""

import math
from collections.abc import Callable
from time import monotonic

Watch = Callable[[int, int | None], None]
"""Takes the iterations so far and the current cost, if there is a plan. Raises to end the solve."""

_REPORT_EVERY = 0.05
# Iterations stop at the deadline. A first plan or a better bound is worth this many seconds more.
_GRACE = 0.05


class Late(Exception):
    """The deadline and its grace have passed."""


class Pace:
    def __init__(self, deadline: float | None = None, watch: Watch | None = None) -> None:
        self.deadline = math.inf if deadline is None else deadline
        self._progress: tuple[int, int | None] = 0, None
        self._watch = watch
        self._next_report = monotonic() + _REPORT_EVERY

    def expired(self, iterations: int = 0, cost: Callable[[], int | None] | None = None) -> bool:
        """Report if that is due, and say whether the time is up.

        Without a way to find the `cost`, the last report is repeated.
        """
        if self._watch and monotonic() >= self._next_report:
            if cost:
                self._progress = iterations, cost()
            self._watch(*self._progress)
            self._next_report = monotonic() + _REPORT_EVERY
        return monotonic() >= self.deadline

    def check(self) -> None:
        """For use between the long steps that are not iterations."""
        if self.expired() and monotonic() >= self.deadline + _GRACE:
            raise Late
