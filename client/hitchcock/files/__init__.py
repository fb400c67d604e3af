"""Problems from planners' files, and plans for people to read."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hitchcock.files.readers import read

__all__ = ["read"]

if not TYPE_CHECKING:
    # It is loaded on first use, so that a program that only writes plans does not wait for it.
    def __getattr__(name: str) -> object:
        if name != "read":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module("hitchcock.files.readers").read
