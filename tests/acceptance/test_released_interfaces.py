"""A program written against a release keeps working: its names, flags and routes all remain."""

import json
from pathlib import Path

import pytest

from tests.support.interfaces import flags, python_interfaces, routes

RELEASES = sorted((Path(__file__).parents[1] / "golden").glob("interfaces-v*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_every_command_keeps_its_flags_and_every_route_its_keys(released):
    now = flags() | routes()
    entries = {name: old for name, old in released.items() if "." not in name}
    assert "hitchcock solve" in entries
    lost = {name: set(old) - set(now[name]) for name, old in entries.items()}
    assert not {name: missing for name, missing in lost.items() if missing}


def test_every_name_remains(released):
    assert not {name for name in released if "." in name} - python_interfaces().keys()


def test_every_call_takes_what_it_took(released):
    now = python_interfaces()
    for name, old in released.items():
        if "." not in name or old is None:
            continue
        new = now[name]
        positional = [each for each in old if each[1].startswith("POSITIONAL")]
        assert [each[0] for each in new[: len(positional)]] == [each[0] for each in positional], (
            name
        )
        by_name = {each[0]: each for each in new}
        for parameter, kind, default in old:
            assert by_name[parameter][1] == kind, f"{name}: {parameter}"
            if default is not None and not default.startswith("<"):
                assert by_name[parameter][2] == default, f"{name}: {parameter}"
        added = by_name.keys() - {each[0] for each in old}
        assert all(by_name[each][2] or by_name[each][1].startswith("VAR") for each in added), name
