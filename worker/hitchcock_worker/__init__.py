"""What a fleet runs: the solver, and the Celery worker around it."""

from hitchcock_worker.solving.driver import solve
from hitchcock_worker.solving.transportation.h03abf import h03abf

__all__ = ["h03abf", "solve"]
