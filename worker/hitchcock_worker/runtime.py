"""This process's settings and its connection to the store."""

import os
from functools import cache

from hitchcock.errors import InputError
from hitchcock.local import configured_url
from hitchcock.options import check_queue
from hitchcock.settings import Program, Settings
from hitchcock.store import Store
from hitchcock.store.address import Address, parse_url
from hitchcock.store.connection import required_url
from hitchcock.store.fleet.registry import EVERY_QUEUE


@cache
def settings() -> Settings:
    return Settings.load(Program.WORKER, url=configured_url())


@cache
def queues() -> list[str]:
    """The names of the queues to serve, which may include `EVERY_QUEUE`."""
    names = [name.strip() for name in settings().queues.split(",")]
    try:
        return [name if name == EVERY_QUEUE else check_queue(name) for name in dict.fromkeys(names)]
    except InputError as error:
        raise InputError(f"In --queues or HITCHCOCK_QUEUES, {error}") from None


@cache
def address() -> Address:
    return parse_url(required_url(settings()))


@cache
def store() -> Store:
    return Store.open(settings())


# Another thread may hold one of the pool's locks at the moment of a fork.
os.register_at_fork(after_in_child=store.cache_clear)
