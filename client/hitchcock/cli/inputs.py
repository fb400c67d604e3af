"""The options that say how to read a problem."""

import os
from typing import TYPE_CHECKING

from hitchcock.cli.options import Flags
from hitchcock.cli.terminal import say
from hitchcock.options import PROBLEM_OPTIONS, READ_OPTIONS, TABLE_OPTIONS

if TYPE_CHECKING:
    from hitchcock.problem import Problem


class ReadFlags(Flags):
    """The keywords of `hitchcock.read`."""

    declared = PROBLEM_OPTIONS | READ_OPTIONS

    @property
    def other_files(self) -> list[str | None]:
        """What the options name, which an output must not replace."""
        return [self.given.get(name) for name in TABLE_OPTIONS]

    def paired(self, files: list[str]) -> tuple[list[str], "ReadFlags"]:
        """Where two files are the two tables of one problem, make the second an option."""
        from hitchcock.files.readers.pairs import as_one_problem

        pair = as_one_problem(files[0], files[1], self.keywords()) if len(files) == 2 else None
        if pair is None:
            return files, self
        main, other = pair
        return [main], ReadFlags({**self.given, **other})

    def read(self, file: str) -> "Problem":
        """Read a problem from a file, or from standard input for `-`, and say how it was read."""
        from hitchcock.files.readers import read

        if file == "-" and os.isatty(0):
            say("Reading the problem from the keyboard. End it with Ctrl-D.")
        return read(file, on_note=say, **self.keywords())
