import shutil

import pytest

from tests.support.files import EXAMPLES


@pytest.fixture(autouse=True)
def folder(fleet, tmp_path, monkeypatch):
    """A working folder with the examples in it, and the shared fleet as the server."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HITCHCOCK_URL", fleet.url)
