"""The public names, parameters, flags and routes of whichever Hitchcock is importable, as data.

At a release, `python -m tests.support.interfaces > tests/golden/interfaces-vN.json` records them.
"""

import dataclasses
import enum
import importlib
import inspect
import json

from typer.main import get_command

from hitchcock import AsyncClient
from hitchcock.cli.app import app
from hitchcock.gateway.app import create_app

MODULES = {
    "hitchcock": None,
    "hitchcock.client": None,
    "hitchcock.files": None,
    "hitchcock.testing": None,
    "hitchcock_worker": None,
    "hitchcock.problem": ["Problem"],
    "hitchcock.result": ["Bottleneck", "Result", "Shipment", "Status"],
    "hitchcock.settings": ["Settings"],
}


def parameters(function):
    """Each as [name, kind, the repr of its default or None]."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in found
        if each.name != "self" and not each.name.startswith("_")
    ]


def members(kind):
    """A class's own public attributes: parameters for a method, else None."""
    if issubclass(kind, enum.Enum):
        return {f"{each.name}={each.value}": None for each in kind}
    own = [base for base in kind.__mro__ if base.__module__.startswith("hitchcock")]
    names = {name for base in own for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    values = {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}
    return {n: parameters(v) if inspect.isroutine(v) else None for n, v in values.items()}


def python_interfaces():
    import hitchcock

    values = {}
    for module_name, names in MODULES.items():
        module = importlib.import_module(module_name)
        values |= {f"{module_name}.{n}": getattr(module, n) for n in names or module.__all__}
    for client in (hitchcock.Client, hitchcock.AsyncClient):
        unconnected = client("redis://127.0.0.1:1/0")
        for part in ("problems", "schedules"):
            values[f"hitchcock.{client.__name__}.{part}()"] = type(getattr(unconnected, part))
    found = {}
    for path, value in values.items():
        made_by_users = path.rpartition(".")[2] in ("Problem", "Result", "Shipment") or (
            path.endswith("Client") or not inspect.isclass(value)
        )
        found[path] = parameters(value) if made_by_users else None
        if inspect.isclass(value):
            found |= {f"{path}.{name}": each for name, each in members(value).items()}
    return found


def flags(command=None, words=("hitchcock",)):
    command = command or get_command(app)
    options = (each for each in command.params if each.param_type_name == "option")
    found = {" ".join(words): sorted(flag for each in options for flag in each.opts)}
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, (*words, name))
    return found


def routes():
    """For each HTTP route, what it takes and gives, as in "query: limit" and "200: cursor"."""
    document = create_app(AsyncClient("redis://127.0.0.1:1/0"), None, 1).openapi()

    def keys(message):
        for media_type, content in message.get("content", {}).items():
            schema = content.get("schema", {})
            schema = schema.get("items", schema)
            if "$ref" in schema:
                schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
            yield media_type
            yield from (f"{media_type} {key}" for key in schema.get("properties", ()))

    found = {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            parts = [f"{each['in']}: {each['name']}" for each in operation.get("parameters", ())]
            parts += [f"body: {key}" for key in keys(operation.get("requestBody", {}))]
            for status, reply in operation["responses"].items():
                if status.startswith("2"):
                    parts += [status, *(f"{status}: {key}" for key in keys(reply))]
            found[f"{method.upper()} {path}"] = sorted(parts)
    return found


if __name__ == "__main__":
    lines = (
        f" {json.dumps(key)}: {json.dumps(value)}"
        for key, value in (python_interfaces() | flags() | routes()).items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
