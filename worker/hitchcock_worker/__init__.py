"""What a fleet runs: the solver, and the Celery worker around it."""

from hitchcock_worker.nag import h03abf
from hitchcock_worker.solving import solve

__all__ = ["h03abf", "solve"]
