"""The options that several commands share, and the way a command takes a group of them."""

import functools
import inspect
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from typer import BadParameter, Option, Typer
from typer.core import TyperCommand

from hitchcock.cli.terminal import say
from hitchcock.options import (
    PROBLEM_OPTIONS,
    READ_OPTIONS,
    SHARED_OPTIONS,
    TABLE_OPTIONS,
    Declaration,
)

if TYPE_CHECKING:
    from hitchcock.problem import Problem


class ListFormat(StrEnum):
    TABLE = "table"
    JSON = "json"


Url = Annotated[
    str | None,
    Option(
        "--url",
        metavar="URL",
        help="The Redis server. Default: HITCHCOCK_URL, else the stack of `hitchcock up`.",
    ),
]
Timeout = Annotated[
    float | None,
    Option(min=0, metavar="SECONDS", help="Stop waiting after this long. The job goes on."),
]
Listing = Annotated[ListFormat, Option("--format", case_sensitive=False, help="How to print it.")]


@dataclass(frozen=True)
class Flags:
    """The flags for some options from `hitchcock.options`. A subclass says which."""

    declared: ClassVar[Mapping[str, Declaration]]
    given: Mapping[str, Any]
    """The options that were set, by keyword, as values that JSON can hold."""

    @classmethod
    def parameters(cls) -> dict[str, inspect.Parameter]:
        return {name: _parameter(name, each) for name, each in cls.declared.items()}

    @classmethod
    def of(cls, **values: Any) -> Self:
        given: dict[str, Any] = {}
        for name, value in values.items():
            if isinstance(value, StrEnum):
                given[name] = value.value
            elif isinstance(value, list | tuple):
                if value:
                    has_pairs = cls.declared[name].type is dict
                    given[name] = _pairs(name, value) if has_pairs else list(value)
            elif value is not None and value is not False:
                given[name] = value
        return cls(given)

    def keywords(self) -> dict[str, Any]:
        return dict(self.given)


class SolveFlags(Flags):
    """The keywords that every way of solving takes."""

    declared = SHARED_OPTIONS


def _parameter(name: str, declaration: Declaration) -> inspect.Parameter:
    flag, help = "--" + name.replace("_", "-"), declaration.help
    value_type: Any = declaration.type
    if declaration.choices:
        make_enum: Any = StrEnum
        value_type = make_enum(name, declaration.choices)
    elif value_type is dict:
        # Each flag gives one pair, so it is named in the singular.
        value_type, flag, help = list[str], flag.removesuffix("s"), f"{help} Can be repeated."
    elif value_type is list:
        value_type, help = list[str], f"{help} Can be repeated."
    elif value_type in (bytes, Decimal):
        value_type = str  # A file goes by its name, and an amount as text, which keeps it exact.
    option = Option(flag, metavar=declaration.metavar, help=help, case_sensitive=False)
    if value_type is bool:
        annotation, default = Annotated[bool, option], False
    else:
        annotation, default = Annotated[value_type | None, option], None
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=annotation)


def _pairs(name: str, texts: Sequence[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    if not all(key and value for key, _, value in pairs):
        flag = "--" + name.removesuffix("s")
        raise BadParameter("write it as in cost=Rate or supply=F.", param_hint=flag)
    return {key.strip().lower(): value for key, _, value in pairs}


class _Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        """Without the Python types that Typer puts after the names of arguments."""
        return re.sub(
            r"<(str|list\[str\])>", lambda kind: " " * len(kind[0]), super().get_help(ctx)
        )


def command_group(summary: str, *examples: str) -> Typer:
    """A command that has commands of its own."""
    return Typer(
        help=summary,
        epilog=_examples(examples),
        no_args_is_help=True,
        add_completion=False,
        # Rich would take longer to load than the rest of `--help` takes to run.
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


def add_command(group: Typer, name: str, function: Callable[..., None], *examples: str) -> None:
    """Make a function a command, with its docstring and some examples as its help.

    A parameter whose type is a dataclass, or some `Flags`, stands for all its options.
    """
    group.command(name, cls=_Command, epilog=_examples(examples))(_with_fields_as_options(function))


def _examples(lines: tuple[str, ...]) -> str:
    # A paragraph that starts with \b keeps its line breaks.
    heading = "Example:" if len(lines) == 1 else "Examples:"
    return "\n".join(["\b", heading, *(f"  hitchcock {line}" for line in lines)])


def _with_fields_as_options(function: Callable[..., None]) -> Callable[..., None]:
    options: dict[str, inspect.Parameter] = {}
    groups: dict[str, tuple[Callable[..., object], Collection[str]]] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        kind = parameter.annotation
        if isinstance(kind, type) and issubclass(kind, Flags):
            flags = kind.parameters()
            groups[name] = kind.of, flags
            options.update(flags)
        elif isinstance(kind, type) and is_dataclass(kind):
            fields = inspect.signature(kind).parameters
            groups[name] = kind, fields
            options.update(fields)
        else:
            options[name] = parameter

    @functools.wraps(function)
    def command(**values: object) -> None:
        for name, (kind, fields) in groups.items():
            values[name] = kind(**{field: values.pop(field) for field in fields})
        function(**values)

    keywords = [option.replace(kind=option.KEYWORD_ONLY) for option in options.values()]
    vars(command)["__signature__"] = inspect.Signature(keywords)
    command.__annotations__ = {name: option.annotation for name, option in options.items()}
    return command


class ReadFlags(Flags):
    """The keywords of `hitchcock.read`."""

    declared = PROBLEM_OPTIONS | READ_OPTIONS

    @property
    def other_files(self) -> list[str | None]:
        """What the options name, which an output must not replace."""
        return [self.given.get(name) for name in TABLE_OPTIONS]

    def paired(self, files: list[str]) -> tuple[list[str], "ReadFlags"]:
        """Where two files are the two tables of one problem, make the second an option."""
        from hitchcock.files.readers.pairs import as_one_problem

        pair = as_one_problem(files[0], files[1], self.keywords()) if len(files) == 2 else None
        if pair is None:
            return files, self
        main, other = pair
        return [main], ReadFlags({**self.given, **other})

    def read(self, file: str) -> "Problem":
        """Read a problem from a file, or from standard input for `-`, and say how it was read."""
        from hitchcock.files.readers import read

        if file == "-" and os.isatty(0):
            say("Reading the problem from the keyboard. End it with Ctrl-D.")
        return read(file, on_note=say, **self.keywords())
