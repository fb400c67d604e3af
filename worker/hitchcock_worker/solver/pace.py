"""Time: the deadline, and reports of progress."""

import math
from collections.abc import Callable
from time import monotonic

Watch = Callable[[int, int | None], None]
"""Takes the iterations so far and the current cost, if there is a plan. Raises to end the solve."""

_REPORT_EVERY = 0.05


class Pace:
    def __init__(self, deadline: float | None = None, watch: Watch | None = None) -> None:
        self._deadline = math.inf if deadline is None else deadline
        self._watch = watch
        self._next_report = monotonic() + _REPORT_EVERY

    def expired(self, iterations: int = 0, cost: Callable[[], int | None] = lambda: None) -> bool:
        """Report if that is due, and say whether the time is up."""
        if self._watch and monotonic() >= self._next_report:
            self._watch(iterations, cost())
            self._next_report = monotonic() + _REPORT_EVERY
        return monotonic() >= self._deadline
