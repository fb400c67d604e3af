"""What `Client.compare` and `AsyncClient.compare` share."""

from collections.abc import Callable, Mapping

from hitchcock.client.options import check_problem
from hitchcock.comparison import Comparison
from hitchcock.errors import InputError
from hitchcock.options import Seconds, SharedKeywords
from hitchcock.problem import Problem
from hitchcock.result import Result

OnProgress = Callable[[int, int], object]


class CompareKeywords(SharedKeywords, total=False):
    """The keywords that `compare` passes on to `map`, for type checkers."""

    timeout: Seconds | None


class Comparing:
    """Collects the results: first the base's, and then the scenarios' in order."""

    def __init__(
        self, problem: Problem, scenarios: Mapping[str, Problem], on_progress: OnProgress | None
    ) -> None:
        check_problem(problem)
        if not isinstance(scenarios, Mapping):
            raise InputError(
                "The scenarios must map each name to a problem, as in "
                "{'Hull closed': problem.with_changes(supply={'Hull': 0})}."
            )
        for name, scenario in scenarios.items():
            if not isinstance(scenario, Problem):
                raise InputError(
                    f"The scenario {name!r:.60} is a {type(scenario).__name__}, not a Problem. "
                    "Make it with problem.with_changes(...)."
                )
        self._names, self.problems = list(scenarios), list(scenarios.values())
        self._results: list[Result] = []
        self._on_progress = on_progress

    def add(self, result: Result) -> None:
        self._results.append(result)
        if self._on_progress:
            self._on_progress(len(self._results) - 1, len(self._names))

    def comparison(self) -> Comparison:
        return Comparison(self._results[0], dict(zip(self._names, self._results[1:], strict=True)))
