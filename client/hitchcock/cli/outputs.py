"""The options that say where a result goes, and in what form."""

import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from hitchcock.cli.terminal import ExitStatus

if TYPE_CHECKING:
    from hitchcock.problem import Problem
    from hitchcock.result import Result


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    NAG = "nag"
    XLSX = "xlsx"


@dataclass(frozen=True)
class OutputOptions:
    """What to do with a result."""

    format: Annotated[
        Format | None, Option(case_sensitive=False, help="The form of the result.")
    ] = None
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write to a .xlsx, .csv, .json or .txt."),
    ] = None

    def show(self, result: "Result", problem: "Problem | None" = None, *, title: str = "") -> int:
        """Print or write a result, and give the exit status that it calls for."""
        print(result, file=sys.stdout)
        return result.ifail and ExitStatus.NOT_OPTIMAL + result.ifail
