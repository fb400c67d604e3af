"""What `solve` and `submit` share: finding a server, and sending it a problem."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from typer import Argument, BadParameter

from hitchcock.cli.options import SolveFlags
from hitchcock.errors import InputError, ResultTimeout
from hitchcock.options import JOB_OPTIONS

if TYPE_CHECKING:
    from hitchcock.client import Client, Job
    from hitchcock.problem import Problem
    from hitchcock.result import Result

Files = Annotated[
    list[str],
    Argument(
        metavar="FILE",
        help="CSV, TSV, text, XLSX, ODS, H03ABF data, JSON or msgpack; - for standard input.",
    ),
]


class JobFlags(SolveFlags):
    """The keywords of `Client.submit`."""

    declared = JOB_OPTIONS


class Submitter:
    """Connects at the first problem, so that a bad file is reported without waiting for that."""

    def __init__(
        self, url: str | None, options: JobFlags, files: list[str], *, embed: bool
    ) -> None:
        from hitchcock.client import configured_url

        if "key" in options.given and len(files) > 1:
            raise BadParameter(
                "a key belongs to one problem, so give one file.", param_hint="--key"
            )
        self.embedded = embed and configured_url(url) is None
        self._url, self._processes = url, min(len(files), os.cpu_count() or 1)
        self._keywords: dict[str, Any] = options.keywords()
        self._client: Client | None = None
        self._jobs: list[Job] = []
        if "start_from" in options.given:
            self._keywords["start_from"] = self._start(options.given["start_from"])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client is not None:
            self._client.close()

    def submit(self, problem: "Problem") -> "Job":
        from hitchcock.client import Client

        if self._client is None:
            self._client = Client.embedded(self._processes) if self.embedded else Client(self._url)
        self._jobs.append(self._client.submit(problem, **self._keywords))
        return self._jobs[-1]

    def withdraw(self) -> int:
        """Cancel the unfinished jobs, and count them. One with a key may be another's too."""
        if self.embedded or "key" in self._keywords:
            return 0
        return sum(job.cancel() for job in self._jobs)

    def timed_out(self, error: ResultTimeout) -> ResultTimeout:
        """The error to report for a wait that ran out. An embedded job does not outlive it."""
        if not self.embedded:
            return error
        return ResultTimeout(
            "--timeout ran out, and the solve ends with this command. "
            "To get the best plan found by then, pass --time-limit instead."
        )

    def _start(self, start: str) -> "Result | str":
        from hitchcock.sheets.formats.encodings import decode
        from hitchcock.sheets.formats.inputs import parse_json
        from hitchcock.wire import result_from_map

        path = Path(start)
        if not path.exists() and not path.suffix:
            if self.embedded:
                raise InputError(
                    f"There is no file {start}, and no server that could hold such a job. Save a "
                    "plan with --output plan.json and start from that, or pass --url."
                )
            return start
        try:
            return result_from_map(parse_json(decode(path.read_bytes(), start, None, []), start))
        except InputError:
            raise InputError(
                f"{start} is not a saved result. Save one with --output plan.json."
            ) from None
