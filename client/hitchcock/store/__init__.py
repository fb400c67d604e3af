"""Every Redis key and script. A job's record here is the truth; Celery only delivers."""

from hitchcock.store.connection import Store
from hitchcock.store.scripts import Script

__all__ = ["Script", "Store"]
