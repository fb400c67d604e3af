"""A `cached_property` that is safe in a process which forks while its threads run."""

import functools
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    # Type checkers take only the standard one for a property.
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """The standard one without its lock, as it is from Python 3.12 on.

        Python 3.11 has one lock for all objects of a class. A child that is forked while another
        thread holds it would wait for ever.
        """

        def __init__(self, function: Callable[[Any], Any]) -> None:
            super().__init__(function)
            self.lock = nullcontext()
