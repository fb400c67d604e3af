"""Reading a request's body. Its size and nesting are checked as it arrives."""

import re
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

import msgpack
import numpy as np
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from hitchcock.core.envelope import decode_json, without_repeats

JSON, MSGPACK, MULTIPART = "application/json", "application/msgpack", "multipart/form-data"

_MSGPACK_TYPES = (MSGPACK, "application/x-msgpack", "application/vnd.msgpack")
_MAX_JSON_DEPTH = 16
_MAX_FORM_PARTS = 40
_TOO_DEEP = "The body is nested too deeply. No problem needs more than a few levels."
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def read_map(request: Request) -> dict[str, Any]:
    """The map in a JSON or msgpack body."""
    kind = media_type(request)
    if kind != JSON and kind not in _MSGPACK_TYPES:
        raise HTTPException(415, f"Set Content-Type to {JSON} or {MSGPACK}, or upload a form.")
    decoder = _JsonDecoder() if kind == JSON else _MsgpackDecoder()
    body = bytearray()
    try:
        async for chunk in _chunks(request):
            decoder.check(chunk)
            body += chunk
        fields = await run_in_threadpool(decoder.decode, body)
    except (ValueError, ArithmeticError, msgpack.UnpackException) as error:
        cause = str(error)[:200].rstrip(".") or type(error).__name__
        raise HTTPException(400, f"The body is not valid {kind}: {cause}.") from None
    if not isinstance(fields, dict):
        raise HTTPException(422, "The body must be a map of keys to values.")
    return fields


async def read_form(request: Request) -> FormData:
    """The parts of an upload. Large files wait on disk, until the form is closed."""
    limits = {"max_files": _MAX_FORM_PARTS, "max_fields": _MAX_FORM_PARTS}
    try:
        return await MultiPartParser(request.headers, _chunks(request), **limits).parse()  # type: ignore[arg-type]
    except (MultiPartException, ValueError) as error:
        raise HTTPException(400, f"The body is not a valid form: {error}") from None


async def _chunks(request: Request) -> AsyncIterator[bytes]:
    if request.query_params:
        raise HTTPException(422, "Options go in the body, not in the URL.")
    limit: int = request.app.state.max_body
    too_large = HTTPException(
        413,
        f"The body is past this gateway's limit of {limit:,} bytes. Send a packed problem in "
        "msgpack, which is smaller, or raise HITCHCOCK_MAX_BODY_BYTES.",
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise too_large
        yield chunk


class _JsonDecoder:
    def __init__(self) -> None:
        self._depth = 0
        self._in_string = False
        self._unfinished_escape = b""

    def check(self, chunk: bytes) -> None:
        """Follow the depth of the brackets that are outside strings."""
        text = re.sub(rb"(?s)\\.", b"", self._unfinished_escape + chunk)
        self._unfinished_escape = b"\\" * text.endswith(b"\\")
        pieces = text.split(b'"')  # they lie outside and inside strings in turn
        brackets = b"".join(pieces[self._in_string :: 2]).translate(None, _NOT_BRACKETS)
        self._in_string ^= len(pieces) % 2 == 0
        if brackets:
            opening = np.isin(np.frombuffer(brackets, np.uint8), tuple(b"[{"))
            depths = self._depth + np.cumsum(np.where(opening, 1, -1))
            self._depth = int(depths[-1])
            if depths.max() > _MAX_JSON_DEPTH:
                raise HTTPException(400, _TOO_DEEP)

    def decode(self, body: bytearray) -> object:
        return decode_json(body.decode("utf-8-sig"))


class _MsgpackDecoder:
    def __init__(self) -> None:
        self._unpacker = msgpack.Unpacker(max_buffer_size=0)
        self._complete = False

    def check(self, chunk: bytes) -> None:
        """Walk the structure without building it. msgpack stops at 1,024 levels."""
        if self._complete:
            return
        self._unpacker.feed(chunk)
        try:
            with suppress(msgpack.OutOfData):
                self._unpacker.skip()
                self._complete = True
        except msgpack.StackError:
            raise HTTPException(400, _TOO_DEEP) from None

    def decode(self, body: bytearray) -> object:
        # Otherwise an array that only claims to be long would be allocated in full.
        if not self._complete:
            raise ValueError("it is cut short")
        return msgpack.unpackb(body, object_pairs_hook=without_repeats)
