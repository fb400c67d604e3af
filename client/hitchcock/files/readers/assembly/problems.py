"""Telling which kind of problem a file holds, and passing it to the reader of that kind."""

from typing import Any

from hitchcock.errors import InputError, Message
from hitchcock.files.readers.assembly.locations import find_locations, problem_of_locations
from hitchcock.files.readers.assembly.maps import problem_of_map
from hitchcock.files.readers.assembly.networks import find_network, problem_of_network
from hitchcock.files.readers.assembly.saved_models import find_program, problem_of_program
from hitchcock.files.readers.assembly.transportation import (
    add_capacities,
    find_cost_table,
    problem_of_table,
    size,
)
from hitchcock.files.readers.assembly.updates import with_given_quantities
from hitchcock.problem import Problem
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.formats.dimacs import Dimacs
from hitchcock.sheets.formats.inputs import Decoded, Input, Loader
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log
from hitchcock.text import counted


def read_problem(source: Input, loader: Loader, hints: Hints, log: Log) -> Problem:
    opened, options = loader.open(source, hints, log), dict(hints.options)
    finder = Finder(loader, hints, log, opened)
    if isinstance(opened, Decoded):
        return _from_map(opened, options, finder)
    if program := find_program(finder):
        return problem_of_program(program, finder, options)
    if locations := find_locations(finder):
        return problem_of_locations(*locations, finder)
    grid = finder.costs()
    if network := find_network(grid, finder):
        finder.note_unused()
        return problem_of_network(*network, options, finder, grid.name, "a network")
    table = find_cost_table(grid, finder)
    add_capacities(table, finder)
    finder.note_unused()
    return problem_of_table(table, options)


def _from_map(opened: Decoded, options: dict[str, Any], finder: Finder) -> Problem:
    name, log = opened.name, finder.log
    for role in finder.hints.tables.keys() - {"supply", "demand"}:
        raise InputError(
            f"{name} is a whole problem in {opened.format}. Give the {role} inside it."
        )
    if isinstance(opened.value, Dimacs):
        return problem_of_network(*opened.value, options, finder, name, opened.format)
    try:
        problem = problem_of_map(opened.value, options, name, log)
    except InputError as error:
        raise InputError(Message(f"{name}: ", error.message)) from None
    shape = (
        size(*problem.shape)
        if problem.places is None
        else f"a network of {counted(len(problem.places), 'place')}"
    )
    log.notes.insert(0, f"{name}: {shape}, read as {opened.format}")
    return with_given_quantities(problem, name, finder)
