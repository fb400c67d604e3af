"""What the queue costs, beside a stock Celery no-op: `python -m benchmarks.queueing [PART ...]`."""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

from benchmarks.peers import pot, problem_of
from benchmarks.queue_noop import noop, stock_fleet
from hitchcock import Client, Problem
from hitchcock_worker import solve
from hitchcock_worker.solver import warm_up
from tests.support.families import distances, sparse
from tests.support.servers import Server
from tests.support.workers import Worker

Row = tuple[str, str, str, str]

PROCESSES = 2
_EXAMPLE = Path(__file__).parents[1] / "examples" / "example.json"


def small_jobs(server: Server) -> Iterator[Row]:
    problems = _problems(20_000, 10)
    with (
        Worker(server.url, concurrency=PROCESSES),
        stock_fleet(server.url, PROCESSES),
        Client(server.url) as client,
    ):
        ours, stock = _race(500, lambda: client.solve(problems[0]), lambda: noop.delay().get())
        yield "One 10x10 job, round trip", _ms(ours), f"no-op {_ms(stock)}", _times(ours / stock)

        def map_all() -> None:
            assert sum(result.ifail == 0 for result in client.map(problems)) == len(problems)

        def noop_many() -> None:
            for result in [noop.delay() for _ in range(1000)]:
                result.get()

        ours, stock = _race(3, map_all, noop_many)
        ours, stock = len(problems) / ours, 1000 / stock
        rates = f"{ours:,.0f} a second", f"no-op {stock:,.0f} a second"
        yield "`map` over 20,000 of 10x10", *rates, _times(ours / stock)


def large_job(server: Server) -> Iterator[Row]:
    instance = distances(np.random.default_rng(1), 2000, 2000)
    problem, run_pot = problem_of(instance), pot(instance)
    with Worker(server.url, concurrency=PROCESSES), Client(server.url) as client:
        assert client.solve(problem).total_cost == run_pot()()
        ours, peer = _race(5, lambda: client.solve(problem), run_pot)
    peer_text = f"POT in-process {_ms(peer)}"
    yield "2000x2000, `submit` to result", _ms(ours), peer_text, f"{_times(peer / ours)} faster"


def scaling(server: Server) -> Iterator[Row]:
    # With capacities, the same lanes take several times as much solving for about as many bytes.
    lanes = sparse(np.random.default_rng(1), n=5000, each=20)
    with (
        Worker(server.url, concurrency=1, queues="one"),
        Worker(server.url, concurrency=2, queues="two"),
        Client(server.url) as client,
        ProcessPoolExecutor(1, get_context("spawn"), warm_up) as bare_one,
        ProcessPoolExecutor(2, get_context("spawn"), warm_up) as bare_two,
    ):

        def queued(problems: list[Problem], queue: str) -> None:
            for job in [client.submit(problem, queue=queue) for problem in problems]:
                job.result().raise_for_status()

        def bare(problems: list[Problem], pool: ProcessPoolExecutor) -> None:
            list(pool.map(_cost, problems))

        for name, problems in (
            ("100,000 lanes", [problem_of(lanes)] * 20),
            ("100,000 lanes with capacities", [problem_of(lanes, capacities=40)] * 20),
        ):
            ways = (queued, "two"), (queued, "one"), (bare, bare_two), (bare, bare_one)
            two, one, *alone = _race(9, *(partial(run, problems, on) for run, on in ways))
            rates = (f"{len(problems) / seconds:.1f} a second" for seconds in (two, one))
            ratio = f"{_times(one / two)} ({alone[1] / alone[0]:.2f} with no queue)"
            yield f"{name}, two processes", next(rates), f"one: {next(rates)}", ratio


def _cost(problem: Problem) -> object:
    return solve(problem).total_cost


def command_line(_: Server) -> Iterator[Row]:
    environment = {name: value for name, value in os.environ.items() if name != "HITCHCOCK_URL"}

    def command(*words: str) -> Callable[[], object]:
        return lambda: subprocess.run(words, env=environment, check=True, capture_output=True)

    program = str(Path(sys.executable).with_name("hitchcock"))
    commands = command(program, "solve", str(_EXAMPLE)), command(program, "--help")
    solving, helping, bare = _race(5, *commands, command(sys.executable, "-c", ""))
    for name, seconds in (
        ("`hitchcock solve`, embedded", solving),
        ("`hitchcock --help`", helping),
    ):
        yield name, f"{seconds:.2f} s", f"bare Python {bare:.2f} s", ""


PARTS = {"small": small_jobs, "large": large_job, "scaling": scaling, "commands": command_line}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    chosen = parser.parse_args(arguments).parts or PARTS
    print("| case | Hitchcock | beside | ratio |\n|---|--:|--:|--:|")
    with Server() as server:
        for part in chosen:
            for row in PARTS[part](server):
                print(f"| {' | '.join(row)} |", flush=True)


def _race(rounds: int, *runs: Callable[[], object]) -> list[float]:
    """The median seconds of each, taking turns."""
    times: list[list[float]] = [[] for _ in runs]
    for _ in range(rounds):
        for run, seconds in zip(runs, times, strict=True):
            start = perf_counter()
            run()
            seconds.append(perf_counter() - start)
    return [median(seconds) for seconds in times]


def _problems(count: int, size: int) -> list[Problem]:
    random = np.random.default_rng(1)
    return [problem_of(distances(random, size, size)) for _ in range(count)]


def _ms(seconds: float) -> str:
    return f"{seconds * 1000:,.{2 if seconds < 0.01 else 0}f} ms"


def _times(ratio: float) -> str:
    return f"{ratio:.2f} times"


if __name__ == "__main__":
    main()
