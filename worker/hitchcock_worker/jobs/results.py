"""From a job's inputs to its checked, encoded result."""

from collections.abc import Sequence
from typing import Any

from hitchcock import wire
from hitchcock.errors import InputError
from hitchcock.options import SOLVER_OPTIONS, JobOptions
from hitchcock.problem import Problem
from hitchcock.result import Result, Status
from hitchcock.store.fleet.counters import Increments
from hitchcock.store.jobs import packing
from hitchcock.store.jobs.attempts import Answer
from hitchcock.store.jobs.payloads import INLINE_BYTES
from hitchcock_worker.jobs.inputs import Inputs
from hitchcock_worker.solving import driver
from hitchcock_worker.solving.run import Watch


def solve_job(inputs: Inputs, watch: Watch) -> list[Result]:
    """A result for each of the job's problems. One that is malformed gets status 4."""
    count = inputs.pack_size
    try:
        options = inputs.options()
        if count is None:
            return [solve_checked(inputs.problem(), options, inputs.start(), watch)]
        return _solve_pack(inputs, inputs.items(count), options, watch)
    except InputError as error:
        return [_refusal(error)] * (1 if count is None else count)


def encode_answer(record: dict[str, str], results: list[Result], increments: Increments) -> Answer:
    for result in results:
        increments.add_result(result)
    version, blobs = 2 if "results" in record else 1, "results" in record and "blobs" in record
    encoded = [wire.encode_result(result, version) for result in results]
    iterations = sum(result.iterations for result in results)
    if "problems" not in record:
        first = results[0]
        return Answer(encoded[0], first.ifail, first.total_cost, iterations, version, blobs)
    # A pack lasts only moments, so a small one is not worth the blob store's latency.
    pack = packing.encode_pack(encoded)
    return Answer(pack, None, None, iterations, version, blobs and len(pack) >= INLINE_BYTES)


def answer_map(fields: Any, watch: Watch) -> Result:
    """For the plain task, whose problem and options come in one map."""
    try:
        problem = wire.problem_from_map(fields, (*SOLVER_OPTIONS, "start_from"))
        options = JobOptions.among({name: fields.get(name) for name in SOLVER_OPTIONS})
        earlier = fields.get("start_from")
        start = None if earlier is None else wire.result_from_map(earlier)
        return solve_checked(problem, options, start, watch)
    except InputError as error:
        return _refusal(error)


def solve_checked(
    problem: Problem, options: JobOptions, start: Result | None, watch: Watch
) -> Result:
    limits = options.pick(SOLVER_OPTIONS)
    result = driver.solve_watched(problem, **limits, start_from=start, watch=watch)
    result.verify(problem)
    return result


def _solve_pack(
    inputs: Inputs, items: Sequence[bytes], options: JobOptions, watch: Watch
) -> list[Result]:
    results, iterations, start = [], 0, inputs.start()
    for item in items:
        watch(iterations, None)
        try:
            result = solve_checked(inputs.problem(item), options, start, watch)
        except InputError as error:
            result = _refusal(error)
        results.append(result)
        iterations += result.iterations
    return results


def _refusal(error: InputError) -> Result:
    return Result(Status.INVALID_PROBLEM, str(error))
