"""Telling which kind of problem a file holds, and passing it to the reader of that kind."""

from typing import Any

from hitchcock.core.envelope import without_repeats
from hitchcock.errors import InputError, Message
from hitchcock.files.readers.assembly.further_columns import problem_with_further_columns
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
from hitchcock.options import names_to_ignore
from hitchcock.problem import Problem, leaving_out, model_of
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.formats.dimacs import Dimacs
from hitchcock.sheets.formats.inputs import Decoded, Input, Loader
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log, option
from hitchcock.tables.account import keeping_account, leave_out
from hitchcock.tables.vocabulary import concern, heading_terms
from hitchcock.text import listed, quoted
from hitchcock.wire.problems import problem_from_map, unknown_keys

# A key such as optimal_cost records the answer, and is no part of the problem.
_OF_THE_ANSWER = {"total", "optimal", "optimum", "best", "expected"}


def read_problem(source: Input, loader: Loader, hints: Hints, log: Log) -> Problem:
    opened = loader.open(source, hints, log)
    finder = Finder(loader, hints, log, opened)
    options = dict(hints.options)
    if isinstance(opened, Decoded):
        problem = _from_map(opened, options, finder)
    elif program := find_program(finder):
        # The model says which cells count, so the rest of its workbook needs no account.
        problem = problem_of_program(program, finder, options)
    else:
        problem = _from_tables(options, finder)
        finder.account_for_the_rest()
    return leaving_out(problem, log.left_out)


def _from_tables(options: dict[str, Any], finder: Finder) -> Problem:
    if locations := find_locations(finder):
        return problem_of_locations(*locations, finder)
    grid = finder.costs()
    if network := find_network(grid, finder):
        return problem_of_network(*network, options, finder, grid.name, "a network")
    table = find_cost_table(grid, finder)
    add_capacities(table, finder)
    if table.sources.further or table.destinations.further:
        return problem_with_further_columns(table, options, finder)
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
    options["ignore"] = names_to_ignore(fields) + names_to_ignore(options)
    if kind.is_packed(fields):
        too_late = sorted(options.keys() - {"maximize", "allow_unbalanced", "ignore"})
        if too_late:
            fault = "an encoded problem is already exact, so "
            raise InputError(Message(fault, option(too_late[0]), " cannot change it."))
    problem = problem_from_map(fields | options)
    with keeping_account(options["ignore"]):
        _account_for_keys(unknown_keys(fields), name, log)
    return problem


def _account_for_keys(keys: list[str], name: str, log: Log) -> None:
    for key in keys:
        found = None if heading_terms(key) & _OF_THE_ANSWER else concern(key)
        if fault := leave_out(log.left_out, f"the key {quoted(key)}", key, found):
            raise InputError(fault)
    if keys:
        shown = listed([quoted(key) for key in keys])
        log.notes.append(f"{name}: did not use the key{'s' * (len(keys) > 1)} {shown}")
