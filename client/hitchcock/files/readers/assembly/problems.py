"""Telling which kind of problem a file holds, and passing it to the reader of that kind."""

from typing import Any

from hitchcock.core.envelope import without_repeats
from hitchcock.errors import InputError, Message
from hitchcock.files.readers.assembly.locations import find_locations, problem_of_locations
from hitchcock.files.readers.assembly.networks import find_network, problem_of_network
from hitchcock.files.readers.assembly.saved_models import find_program, problem_of_program
from hitchcock.files.readers.assembly.transportation import (
    add_capacities,
    find_cost_table,
    problem_of_table,
)
from hitchcock.files.readers.assembly.updates import with_given_quantities
from hitchcock.files.readers.options import for_kind
from hitchcock.kinds import kind_of
from hitchcock.problem import Problem, model_of
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.formats.dimacs import Dimacs
from hitchcock.sheets.formats.inputs import Decoded, Input, Loader
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log, option
from hitchcock.text import listed, quoted
from hitchcock.wire.problems import problem_from_map, unknown_keys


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
        problem = _problem_of_map(opened.value, options, name, log)
    except InputError as error:
        raise InputError(Message(f"{name}: ", error.message)) from None
    log.notes.insert(0, f"{name}: {model_of(problem).describe()}, read as {opened.format}")
    return with_given_quantities(problem, name, finder)


def _problem_of_map(fields: Any, options: dict[str, Any], name: str, log: Log) -> Problem:
    """The options that are set override those that the map holds."""
    if not isinstance(fields, dict):
        raise InputError('expected a map with "costs" or "lanes", "supply" and "demand".')
    try:
        fields = without_repeats([(str(key).strip().lower(), item) for key, item in fields.items()])
    except ValueError as error:
        raise InputError(f"{error}.") from None
    kind = kind_of(fields)
    options = for_kind(kind, options, "it", log)
    if kind.is_packed(fields):
        too_late = sorted(options.keys() - {"maximize", "allow_unbalanced"})
        if too_late:
            fault = "an encoded problem is already exact, so "
            raise InputError(Message(fault, option(too_late[0]), " cannot change it."))
    unknown = [quoted(key) for key in unknown_keys(fields)]
    problem = problem_from_map(fields | options)
    if unknown:
        log.notes.append(f"{name}: did not use the key{'s' * (len(unknown) > 1)} {listed(unknown)}")
    return problem
