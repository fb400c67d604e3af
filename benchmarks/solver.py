"""The solver beside POT, LEMON and OR-Tools: `python -m benchmarks.solver [WORD ...]`."""

import argparse
import gc
import os
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

from benchmarks.peers import PEERS, Run, hitchcock
from hitchcock_worker.solver import warm_up
from tests.support.families import Instance, instances

_OURS = "Hitchcock"
# Quick instances get more rounds, up to this many, while they fit in a second.
_MOST_ROUNDS = 101


def time_once(run: Run) -> tuple[float, int | None]:
    """Its memory is freed on return, so that the next solver is not charged for that."""
    gc.disable()
    start = perf_counter()
    read = run()
    seconds = perf_counter() - start
    gc.enable()
    return seconds, read()


def race(instance: Instance, rounds: int) -> dict[str, float]:
    """Median seconds, the solvers taking turns. Stops if any two optima differ."""
    makers = {_OURS: hitchcock, **PEERS}
    times: dict[str, list[float]] = {name: [] for name in makers}
    optima = {}
    began = perf_counter()
    for done in range(_MOST_ROUNDS):
        if done >= rounds and perf_counter() - began > 1:
            break
        for name, make in list(makers.items()):
            seconds, optimum = time_once(make(instance))
            if optimum is None:
                del makers[name], times[name]
                continue
            optima[name] = optimum
            times[name].append(seconds)
        if len(set(optima.values())) != 1:
            raise SystemExit(f"The optima differ: {optima}")
        # A peer that takes seconds and is far behind cannot be the fastest: once is enough.
        fastest = min(min(times[name]) for name in makers if name != _OURS)
        makers = {
            n: m for n, m in makers.items() if min(times[n]) < max(2, 2 * fastest) or n == _OURS
        }
    return {name: median(seconds) for name, seconds in times.items()}


def main(
    arguments: list[str] | None = None, cases: Callable = instances, summary: bool = True
) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the instances with one in their name")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args(arguments)
    data = os.environ.get("HITCHCOCK_TEST_DATA")
    warm_up()
    print(f"| instance (times in ms) | {' | '.join(PEERS)} | {_OURS} | fastest peer / {_OURS} |")
    print("|---" + "|--:" * (len(PEERS) + 2) + "|")
    dense = []
    for name, make in cases(options.seed, Path(data) if data else None):
        if options.words and not any(word in name for word in options.words):
            continue
        instance = make()
        times = race(instance, options.rounds)
        ratio = min(times[peer] for peer in PEERS if peer in times) / times[_OURS]
        cells = [_milliseconds(times.get(solver)) for solver in (*PEERS, _OURS)]
        print(f"| {name} | {' | '.join(cells)} | {ratio:.1f} |", flush=True)
        if instance.lanes is None:
            dense.append(ratio)
    if dense and summary:
        print(f"\nDense: geometric mean {geometric_mean(dense):.1f}, lowest {min(dense):.1f}")


def _milliseconds(seconds: float | None) -> str:
    if seconds is None:
        return "gave up"
    return f"{seconds * 1e3:,.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f}"


if __name__ == "__main__":
    main()
