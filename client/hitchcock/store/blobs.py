"""Files under one root, which is a folder or a prefix in an S3 bucket."""

import io
import os
import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from hitchcock.core.envelope import Buffer
from hitchcock.errors import InputError, ServiceUnavailable
from hitchcock.store.failures import Outage

_NOT_THERE = (FileNotFoundError, NotADirectoryError, IsADirectoryError)
_LASTING_ERRORS = (*_NOT_THERE[1:], PermissionError, FileExistsError)
_LOGIN_ADVICE = (
    "Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the machine's role, and that it may "
    "get, put, list and delete there."
)


class BlobOutage(Outage):
    """The folder or bucket is away, and may come back."""

    __module__, __qualname__ = Outage.__module__, Outage.__qualname__


class Location(ABC):
    """Names are relative paths with `/`, and one that leads outside raises `InputError`.

    Each call tries once. It raises `BlobOutage` if another try may help, and otherwise
    `ServiceUnavailable`.
    """

    label: str
    """The root, for messages."""

    @staticmethod
    def open(url: str, setting: str = "The location") -> "Location":
        """From a path, `file:///path` or `s3://bucket/prefix`. Errors name the `setting`."""
        parts = urlsplit(url)
        if parts.scheme == "s3" and parts.netloc and "@" not in parts.netloc:
            return _Bucket(url, setting)
        if parts.scheme == "file" and parts.netloc in ("", "localhost"):
            from urllib.request import url2pathname

            return _Folder(Path(url2pathname(parts.path)))
        if "://" not in url:
            return _Folder(Path(url))
        raise InputError(
            f"{setting} must be a folder's path, file:///path or s3://bucket/prefix. A bucket's "
            "keys go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and not in the URL."
        )

    @abstractmethod
    def put(self, name: str, data: Buffer) -> None:
        """Write a file. A reader sees all of it, or what was there before."""

    @abstractmethod
    def get(self, name: str, limit: int | None = None) -> bytes | None:
        """A file's bytes, or None if there is none. Past `limit` bytes, raises `InputError`."""

    @abstractmethod
    def modified(self, name: str) -> datetime | None:
        """When a file was last written, or None if there is none."""

    @abstractmethod
    def delete(self, name: str) -> None:
        """Remove a file, if it is there."""

    @abstractmethod
    def list(self, folder: str) -> Iterator[tuple[str, datetime]]:
        """The name and the modification time of each file below `folder`."""

    def prepare(self) -> None:  # noqa: B027
        """Load what the calls need now, so that no thread is importing when the process forks."""

    def _check_size(self, name: str, size: int, limit: int | None) -> None:
        if limit is not None and size > limit:
            raise InputError(f"{name} in {self.label} has {size:,} bytes, not {limit:,} or fewer.")


def check_name(name: str) -> str:
    steps = name.split("/")
    if {"", ".", ".."} & set(steps) or "\\" in name or not name.isprintable():
        raise InputError(
            f"{name[:200]!r} is not a path inside the location. Write one such as "
            "plans/today.xlsx, with no `..` and no slash at either end."
        )
    return name


class _Folder(Location):
    def __init__(self, root: Path) -> None:
        self._root = root.expanduser().absolute()
        self.label = str(self._root)
        self._has_existed = False

    def put(self, name: str, data: Buffer) -> None:
        with self._explained():
            # A root that has vanished may be a share that is unmounted, so it is not made again.
            if not self._has_existed:
                self._root.mkdir(parents=True, exist_ok=True)
            path = self._path(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f".{secrets.token_hex(8)}.partial")
            try:
                with partial.open("xb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)

    def get(self, name: str, limit: int | None = None) -> bytes | None:
        with self._explained():
            if not (path := self._path(name)).is_file():
                return None
            try:
                self._check_size(name, path.stat().st_size, limit)
                return path.read_bytes()
            except _NOT_THERE:
                return None

    def modified(self, name: str) -> datetime | None:
        with self._explained():
            return _modified(self._path(name))

    def delete(self, name: str) -> None:
        with self._explained():
            self._path(name).unlink(missing_ok=True)

    def list(self, folder: str) -> Iterator[tuple[str, datetime]]:
        with self._explained():
            top = self._path(folder)
            for parent, _, names in os.walk(top):
                for path in (Path(parent, name) for name in names):
                    if not path.is_symlink() and (time := _modified(path)):
                        yield f"{folder}/{path.relative_to(top).as_posix()}", time

    def _path(self, name: str) -> Path:
        check_name(name)
        root = self._root.resolve(strict=True)
        self._has_existed = True
        path = Path(os.path.realpath(root / name))
        if not path.is_relative_to(root):
            raise InputError(f"{name!r} leads out of {self.label} through a link.")
        return path

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kind = ServiceUnavailable if isinstance(error, _LASTING_ERRORS) else BlobOutage
            raise kind(
                f"Cannot use the folder {self.label}: {error.strerror}. Check that it is mounted, "
                "has room, and is open to this user."
            ) from None


def _modified(path: Path) -> datetime | None:
    try:
        return datetime.fromtimestamp(path.stat().st_mtime, UTC)
    except _NOT_THERE:
        return None


class _Bucket(Location):
    """The login is found as AWS's own tools find it. The URL may add `endpoint` and `region`.

    botocore is used because it survives a fork, as workers and clients must. obstore's threads
    do not, and every call then hangs.
    """

    def __init__(self, url: str, setting: str) -> None:
        if not find_spec("botocore"):
            raise InputError(f"{setting} is in S3, which needs `pip install 'hitchcock[s3]'`.")
        parts = urlsplit(url)
        self._bucket, self._prefix = parts.netloc, f"{unquote(parts.path).strip('/')}/".lstrip("/")
        self._options = dict(parse_qsl(parts.query))
        self._clients: dict[int, Any] = {}  # by process, since connections do not cross a fork
        self.label = f"s3://{self._bucket}/{self._prefix}".rstrip("/")
        if unknown := sorted(self._options.keys() - {"endpoint", "region"}):
            raise InputError(f"{setting} takes the options endpoint and region, not {unknown[0]}.")
        if not self._options.get("endpoint", "http://").startswith(("http://", "https://")):
            raise InputError(f"The endpoint in {setting} must begin with https:// or http://.")

    def put(self, name: str, data: Buffer) -> None:
        with self._explained():
            self._client().put_object(**self._object(name), Body=io.BytesIO(data))

    def get(self, name: str, limit: int | None = None) -> bytes | None:
        with self._explained():
            reply = self._client().get_object(**self._object(name))
            with closing(reply["Body"]) as body:
                self._check_size(name, reply["ContentLength"], limit)
                return bytes(body.read())
        return None

    def modified(self, name: str) -> datetime | None:
        with self._explained():
            time: datetime = self._client().head_object(**self._object(name))["LastModified"]
            return time.astimezone(UTC)
        return None

    def delete(self, name: str) -> None:
        with self._explained():
            self._client().delete_object(**self._object(name))

    def list(self, folder: str) -> Iterator[tuple[str, datetime]]:
        prefix = f"{self._prefix}{check_name(folder)}/"
        with self._explained():
            pages = self._client().get_paginator("list_objects_v2")
            for page in pages.paginate(Bucket=self._bucket, Prefix=prefix):
                for entry in page.get("Contents", ()):
                    yield entry["Key"].removeprefix(self._prefix), entry["LastModified"]

    def prepare(self) -> None:
        with self._explained():
            self._client().get_paginator("list_objects_v2")

    def _object(self, name: str) -> dict[str, str]:
        return {"Bucket": self._bucket, "Key": self._prefix + check_name(name)}

    def _client(self) -> Any:
        if os.getpid() not in self._clients:
            from botocore.config import Config
            from botocore.session import Session

            self._clients[os.getpid()] = Session().create_client(
                "s3",
                endpoint_url=self._options.get("endpoint"),
                region_name=self._options.get("region"),
                config=Config(
                    connect_timeout=5,
                    read_timeout=20,
                    retries={"total_max_attempts": 1},
                    # Not every server that speaks S3 takes AWS's newer checksums.
                    request_checksum_calculation="when_required",
                    response_checksum_validation="when_required",
                ),
            )
        return self._clients[os.getpid()]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turns botocore's errors into ours, and swallows the one for a missing object."""
        from botocore import exceptions as errors

        try:
            yield
        except errors.ClientError as error:
            code = error.response["Error"].get("Code")
            status = error.response["ResponseMetadata"].get("HTTPStatusCode", 500)
            if code == "NoSuchBucket":
                raise ServiceUnavailable(f"There is no bucket {self._bucket}. Create it.") from None
            if status >= 500 or status in (408, 429) or code == "RequestTimeout":
                raise BlobOutage(f"Cannot use {self.label} just now: {code}.") from None
            if status != 404:
                raise ServiceUnavailable(f"{self.label} refused: {code}. {_LOGIN_ADVICE}") from None
        except (errors.NoCredentialsError, errors.PartialCredentialsError):
            raise ServiceUnavailable(f"No login for {self.label}. {_LOGIN_ADVICE}") from None
        except errors.ParamValidationError:
            raise InputError(f"{self._bucket!r} cannot name a bucket.") from None
        except (errors.BotoCoreError, OSError) as error:
            raise BlobOutage(
                f"Cannot use {self.label}: {type(error).__name__}. Check that its server is "
                "running, and the endpoint and region in its URL."
            ) from None
