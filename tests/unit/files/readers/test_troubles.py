"""Files in the shapes of public ones. troubles/cases.tsv has the outcome that each needs."""

import csv
import shlex
from decimal import Decimal
from pathlib import Path

import pytest

import hitchcock
from hitchcock import InputError
from hitchcock.text import for_command_line
from tests.support.files import keywords, offers, optimum

FOLDER = Path(__file__).with_name("troubles")
CASES = list(csv.DictReader((FOLDER / "cases.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_has_its_outcome(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    needed, total, notes = case["least acceptable"], int(case["right total"]), []

    def read(*more):
        options = keywords([*shlex.split(case["options"]), *more])
        return hitchcock.read(case["file"], on_note=notes.append, **options)

    if needed == "refused as a model file, by name":
        with pytest.raises(InputError, match=f"file for {case['file'][:4].strip('.').upper()},"):
            read()
    elif needed == "right with an option that the note on the reading names":
        read()
        assert optimum(read(*for_command_line(notes[-1]).partition("pass ")[2].split())) == total
    else:
        try:
            assert optimum(read()) == total
        except InputError as error:
            assert needed == "right with the options that the refusal names", error
            first, *_ = [read(*offer) for offer in offers(for_command_line(error.message))]
            assert optimum(first) == total


@pytest.mark.parametrize(
    ("file", "options", "total"),
    [
        ("nag.dat", {}, 77),
        ("tableau.csv", {}, 12000),
        ("quantities_first.csv", {}, 251),
        ("counts.txt", {}, 630),
        ("aligned_own_words.txt", {}, None),
        ("aligned_own_words.txt", {"allow_unbalanced": True}, 94800),
        (
            "split_costs.csv",
            {"supply": "split_supply.csv", "demand": "split_demand.csv", "allow_unbalanced": True},
            Decimal("55834.84"),
        ),
    ],
)
def test_public_layouts(file, options, total, outside_data, monkeypatch):
    monkeypatch.chdir(outside_data / "layouts")
    assert optimum(hitchcock.read(file, on_note=None, **options)) == total


def test_public_layouts_that_are_faulty(outside_data):
    with pytest.raises(InputError, match="20 on lines 2 and 3, and 122 on line 4"):
        hitchcock.read(outside_data / "layouts/lanes_inconsistent.csv", on_note=None)
    mislabelled = outside_data / "layouts/mislabelled.csv"
    assert optimum(hitchcock.read(mislabelled, allow_unbalanced=True, on_note=None)) == 195
