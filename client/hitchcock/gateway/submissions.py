"""From a request's body to a problem and its options."""

import errno
import io
import json
from pathlib import PureWindowsPath
from typing import Any, Generic, NamedTuple, NoReturn, TypeVar

from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request

from hitchcock import wire
from hitchcock.errors import InputError, warnings_to
from hitchcock.files import read
from hitchcock.gateway import bodies
from hitchcock.gateway.schemas import ReadFields, Upload
from hitchcock.problem import Problem
from hitchcock.text import listed
from hitchcock.wire.problems import known_keys, unknown_keys

Options = TypeVar("Options", bound=BaseModel)


class Submitted(NamedTuple, Generic[Options]):
    problem: Problem
    options: Options
    notes: list[str]
    """How an uploaded file was read, and what was left out."""


async def read_problem(request: Request, options: type[Options]) -> Submitted[Options]:
    """The keys that `options` names are options, and all others belong to the problem."""
    if bodies.media_type(request) != bodies.MULTIPART:
        return await run_in_threadpool(_from_map, await bodies.read_map(request), options)
    form = await bodies.read_form(request)
    try:
        return await run_in_threadpool(_from_form, form, options)
    finally:
        await form.close()


def _from_map(fields: dict[str, Any], options: type[Options]) -> Submitted[Options]:
    chosen = options.model_validate_json(_as_json(_take(fields, options)), strict=True)
    # A key that was ignored might give the optimum of another problem.
    if unknown := [repr(key)[:40] for key in unknown_keys(fields)]:
        known = ", ".join([*known_keys(fields), *options.model_fields])
        raise InputError(f"There is no key {listed(unknown)}. The keys are {known}.")
    notes: list[str] = []
    with warnings_to(notes.append):
        problem = wire.problem_from_map(fields, options.model_fields)
    return Submitted(problem, chosen, notes)


def _as_json(options: dict[str, Any]) -> str:
    try:
        return json.dumps(options, default=float)
    except (TypeError, ValueError, RecursionError):
        raise InputError("An option holds binary data, or is nested too deeply.") from None


def _from_form(form: FormData, options: type[Options]) -> Submitted[Options]:
    fields: dict[str, Any] = dict(form)
    if any(len(form.getlist(name)) > 1 for name in fields if name != "ignore"):
        raise InputError("The form has two parts of one name. Keep one of them.")
    if "ignore" in fields:
        fields["ignore"] = form.getlist("ignore")
    # A further table may also be text: a sheet or a range of the uploaded workbook.
    files = {name: _open(name, part) for name, part in _take(fields, Upload).items()}
    if not isinstance(files.get("file"), io.BytesIO):
        raise InputError("The form needs a part called 'file', as in curl -F file=@network.csv.")
    chosen = options.model_validate(_take(fields, options))
    keywords = ReadFields.model_validate(fields).model_dump(exclude_unset=True)
    notes: list[str] = []
    problem = read(files.pop("file"), **files, **keywords, on_note=notes.append, open_file=_no_file)
    return Submitted(problem, chosen, notes)


def _no_file(name: str) -> NoReturn:
    """A caller must never read the gateway's own files."""
    raise FileNotFoundError(errno.ENOENT, "it was not uploaded")


def _open(name: str, part: UploadFile | str) -> Any:
    if isinstance(part, str):
        return part
    file = io.BytesIO(part.file.read())
    file.name = PureWindowsPath(part.filename or name).name
    return file


def _take(fields: dict[str, Any], model: type[BaseModel]) -> dict[str, Any]:
    """Move the model's keys out of `fields`."""
    return {name: fields.pop(name) for name in model.model_fields if name in fields}
