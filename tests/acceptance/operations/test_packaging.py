"""The package works once installed, outside the checkout.

Each test has a new virtual environment. In place of a download, it gets links to exactly those of
this environment's packages that the installed metadata asks for.
"""

import re
import shutil
import sys
import sysconfig
import zipfile
from importlib.metadata import Distribution, distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "examples" / "example.json"
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")


@pytest.fixture
def source(shell):
    """The files that the Dockerfile copies into its build."""
    folder = shell.home / "source"
    folder.mkdir()
    for line in re.findall(r"^COPY (?!--)(.+) \S+$", (ROOT / "Dockerfile").read_text(), re.M):
        for name in line.split():
            assert f"!{name}" in (ROOT / ".dockerignore").read_text().split()
            if (ROOT / name).is_dir():
                ignore = shutil.ignore_patterns("__pycache__")
                shutil.copytree(ROOT / name, folder / name, ignore=ignore)
            else:
                shutil.copy(ROOT / name, folder)
    return folder


def build(shell, source, name):
    shell.run(*PIP, "wheel", *OFFLINE, "--wheel-dir", name, source)
    (wheel,) = (shell.home / name).glob("*.whl")
    return wheel


def install(shell, wheel, *extras):
    """Gives the environment's folder of commands."""
    venv = shell.home / "venv"
    shell.run(sys.executable, "-m", "venv", "--without-pip", venv)
    shell.run(*PIP, "--python", venv / "bin" / "python", "install", *OFFLINE, "--no-compile", wheel)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": venv}))
    (installed,) = Distribution.discover(name="hitchcock", path=[str(packages)])
    for needed in needs(installed, extras).values():
        for top in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(needed.locate_file(top))
    return venv / "bin"


def needs(package, extras=()):
    """The distributions that a package needs, directly or not, by name."""
    found, seen, pending = {}, set(), [(package, extra) for extra in ("", *extras)]
    while pending:
        package, extra = pending.pop()
        for wanted in map(Requirement, package.requires or ()):
            if wanted.marker is None or wanted.marker.evaluate({"extra": extra}):
                name = canonicalize_name(wanted.name)
                found[name] = distribution(name)
                assert wanted.specifier.contains(found[name].version, prereleases=True)
                fresh = {(name, each) for each in ("", *wanted.extras)} - seen
                seen |= fresh
                pending += [(found[name], each) for _, each in fresh]
    return found


def contents(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.timeout(400)
def test_the_wheel_solves_the_example_and_compiles_only_once(shell, source):
    commands = install(shell, build(shell, source, "dist"), "worker")
    shutil.rmtree(source)
    shell.env.pop("NUMBA_CACHE_DIR", None)
    first, second = (shell.run(commands / "hitchcock", "solve", EXAMPLE) for _ in range(2))
    assert "Total cost: 77" in first.stdout and second.stdout == first.stdout
    assert "Compiling" in first.stderr and "Compil" not in second.stderr


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url_installs_the_same_files_as_the_wheel(shell, source):
    shutil.copy(ROOT / ".gitignore", source)
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org")
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        shell.run(*git, *arguments)
    from_git = contents(build(shell, f"git+{source.as_uri()}", "from-git"))
    assert from_git == contents(build(shell, source, "dist"))
    for path in [*source.glob("client/**/*.*"), *source.glob("worker/**/*.*")]:
        assert "/".join(path.relative_to(source).parts[1:]) in from_git


def test_the_client_alone_has_no_numba_and_reaches_a_fleet(shell, source, fleet):
    commands = install(shell, build(shell, source, "dist"))
    missing = shell.run(commands / "python", "-c", "import numba", status=1)
    assert "No module named 'numba'" in missing.stderr
    solved = shell.run(commands / "hitchcock", "solve", EXAMPLE, "--url", fleet.url)
    assert "Total cost: 77" in solved.stdout
    for command in (["solve", EXAMPLE], ["worker"], ["up"]):
        refused = shell.run(commands / "hitchcock", *command, status=1)
        assert 'pip install ".[worker]"' in refused.stderr and "Traceback" not in refused.stderr


def test_the_constraints_pin_all_that_a_worker_needs():
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pinned = {canonicalize_name(line.partition("==")[0]) for line in lines}
    assert needs(distribution("hitchcock"), ["worker"]).keys() <= pinned
