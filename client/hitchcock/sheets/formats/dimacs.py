"""The DIMACS format for minimum-cost flow.

`p min NODES ARCS` comes first, then `n NODE SUPPLY` lines, with a demand as a negative supply,
and `a FROM TO LEAST MOST COST` lines. A line that starts with c is a comment.
"""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.errors import InputError
from hitchcock.sheets.log import Log
from hitchcock.tables.reading import Table
from hitchcock.text import counted

_PROBLEM = re.compile(
    r"(?:[ \t]*(?:c[^\n]*)?\n)*+[ \t]*p[ \t]+([a-z]+)[ \t]+(\d{1,12})[ \t]+(\d{1,12})[ \t]*\n"
)
_FIELDS = {"n": "NODE SUPPLY", "a": "FROM TO LEAST MOST COST"}
# What a place costs in memory, at the least, as a count of nodes takes no room in the file.
_NODE_BYTES = 64


class Dimacs(NamedTuple):
    places: Table
    lanes: Table


def is_dimacs(text: str) -> bool:
    return bool(_PROBLEM.match(text))


def parse_dimacs(text: str, name: str, limit: int, log: Log) -> Dimacs:
    problem = _PROBLEM.match(text)
    assert problem is not None
    nodes, announced = int(problem[2]), int(problem[3])
    if problem[1] != "min":
        raise InputError(f"{name} is a DIMACS `p {problem[1]}` file. Only `p min` is read.")
    if nodes * _NODE_BYTES > limit:
        raise InputError(
            f"{name} announces {counted(nodes, 'node')}, past the size limit. "
            "To raise it, set HITCHCOCK_MAX_PROBLEM_BYTES."
        )
    lines = _Lines(text, name, problem[0].count("\n"), log)
    (supplies, node_lines), (arcs, arc_lines) = lines.read("n", nodes), lines.read("a", nodes)
    if len(arc_lines) != announced:
        found = f"announces {counted(announced, 'arc')}, but has {len(arc_lines):,}"
        log.add_fault(InputError(f"{name} {found}. Check that the file is whole."))
    ids = supplies[:, 0].astype(np.int64)
    order = ids.argsort(kind="stable")
    for at in order[1:][np.diff(ids[order]) == 0]:
        lines.fault(node_lines[at], f"node {ids[at]} has a second supply. Keep one of them.")
    log.check()
    line_of_node = dict(zip((ids - 1).tolist(), node_lines.tolist(), strict=True))
    return Dimacs(
        Table(
            _places(nodes, ids, supplies[:, 1]),
            lambda row, _: f"{name}, line {line_of_node.get(row, 1)}",
        ),
        Table(_lanes(nodes, arcs), lambda row, _: f"{name}, line {arc_lines[row]}"),
    )


class _Lines:
    def __init__(self, text: str, name: str, start: int, log: Log) -> None:
        self.name, self.log = name, log
        self.lines = list(map(str.lstrip, text.split("\n")))
        self.kinds = np.array(self.lines, "U1")
        self.kinds[:start] = "c"
        for at in np.flatnonzero(~np.isin(self.kinds, ["", "c", "n", "a"])):
            self.fault(int(at) + 1, "a line starts with c, n or a. Mend it, or remove it.")

    def fault(self, line: int, message: str) -> None:
        self.log.add_fault(InputError(f"{self.name}, line {line}: {message}"))

    def read(self, kind: str, nodes: int) -> tuple[NDArray[Any], NDArray[np.int64]]:
        """The numbers on the lines of one kind, and those lines' numbers."""
        at, width = np.flatnonzero(self.kinds == kind), len(_FIELDS[kind].split())
        lines = [self.lines[index][1:] for index in at.tolist()]
        values = _numbers(lines, width)
        if values is None:
            for index, line in zip(at.tolist(), lines, strict=True):
                if _numbers([line], width) is None:
                    self.fault(index + 1, f"expected `{kind} {_FIELDS[kind]}`, in numbers.")
            return np.zeros((0, width), np.int64), at + 1
        ends = values[:, : 1 if kind == "n" else 2]
        for row in np.flatnonzero(((ends < 1) | (ends > nodes) | (ends % 1 != 0)).any(axis=1)):
            self.fault(at[row] + 1, f"the nodes are numbered from 1 to {nodes}.")
        return values, at + 1


def _numbers(lines: list[str], width: int) -> NDArray[Any] | None:
    if not all(lines) or any(map(str.isspace, lines)):
        return None
    if not lines:
        return np.zeros((0, width), np.int64)
    # Older versions of NumPy would cut a fraction off, and only warn.
    whole = not re.search("[.eEnN]", "".join(lines))
    with suppress(ValueError, OverflowError):
        values = np.loadtxt(lines, np.int64 if whole else np.float64, comments=None, ndmin=2)
        exact = whole or bool((np.abs(values) < 1e15).all())
        return values if exact and values.shape[1] == width else None
    return None


def _places(nodes: int, ids: NDArray[np.int64], given: NDArray[Any]) -> dict[str, np.ndarray]:
    net = np.zeros(nodes, given.dtype)
    net[ids - 1] = given
    supply = np.maximum(net, 0)
    names = np.arange(1, nodes + 1)
    return {"name": names, "supply": supply, "min_supply": supply, "demand": np.maximum(-net, 0)}


def _lanes(nodes: int, arcs: NDArray[Any]) -> dict[str, np.ndarray]:
    source, destination = arcs[:, :2].astype(np.int64).T
    capacity: NDArray[Any] = arcs[:, 3]
    if (unlimited := capacity < 0).any():
        capacity = capacity.astype(object)
        capacity[unlimited] = None
    columns = {"source": source, "destination": destination, "cost": arcs[:, 4]}
    columns |= {"minimum": arcs[:, 2], "capacity": capacity}
    _, route, counts = np.unique(
        source * (nodes + 1) + destination, return_inverse=True, return_counts=True
    )
    if (parallel := np.flatnonzero(counts[route] > 1)).size:
        # Arcs between the same two nodes are told apart as carriers 1, 2 and so on.
        parallel = parallel[route[parallel].argsort(kind="stable")]
        ranks = np.arange(parallel.size) - np.searchsorted(route[parallel], route[parallel]) + 1
        columns["carrier"] = np.full(route.size, None, object)
        columns["carrier"][parallel] = ranks.astype(str).tolist()
    return columns
