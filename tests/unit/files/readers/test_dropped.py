"""Small files that hold more than a plain table of costs. None of it may be lost in silence."""

import shlex
from decimal import Decimal
from pathlib import Path

import pytest

import hitchcock
from hitchcock import InputError
from hitchcock.text import for_command_line
from tests.support.files import keywords, offers, optimum

FOLDER = Path(__file__).with_name("dropped")
UNEVEN = "--allow-unbalanced"
LISTS = f"--supply plants.csv --demand stores.csv {UNEVEN}"


@pytest.fixture(autouse=True)
def _in_the_folder(monkeypatch):
    monkeypatch.chdir(FOLDER)


def read(command, *more):
    file, *flags = shlex.split(command)
    notes = []
    problem = hitchcock.read(file, on_note=notes.append, **keywords([*flags, *more]))
    return problem, "\n".join(map(for_command_line, notes))


def refusal(command):
    with pytest.raises(InputError) as caught:
        read(command)
    return for_command_line(caught.value.message)


@pytest.mark.parametrize(
    ("command", "total", "note"),
    [
        (f"lanes.csv --supply plants_making.csv --demand stores.csv {UNEVEN}", 260, "a unit_cost"),
        (
            f"lanes.csv --supply plants_short.csv --demand stores_penalty.csv {UNEVEN}",
            260,
            "a shortage_cost",
        ),
        (
            f"sites_costperkm.csv --destinations towns.csv {UNEVEN}",
            Decimal("2481.44"),
            "each source's rate",
        ),
        ("three_place_sheets.xlsx", 920, "4 places, 4 lanes"),
        ("solver_sumif_text.xlsx", 110, "supply from H2:H3"),
        ("solver_blank_freight.xlsx", 560, "the blank B3"),
        ("solver_blank_freight.xlsx", 560, "the saved plan's total is 680"),
        ("solver_dead_model.xlsx", 180, "model, which is dead"),
        ("solver_hub_full.xlsx", 180, "8 lanes"),
        ("solver_square_network.xlsx", 50, "3 places, 6 lanes"),
        ("far_cells.xlsx", 6, "the stray cells XFD1048550"),
        ("far_note.xlsx", 6, "the stray cell G1048576"),
        ("arcs.csv --places nodes_signed.csv", 140, "the positive figures as supply"),
        ("arcs_start_end.csv --places nodes.csv", 140, "5 lanes"),
        ("long_hub_lanes.csv --places long_hub_places.csv", 60, "3 places"),
    ],
)
def test_what_the_model_can_hold_is_used(command, total, note):
    problem, notes = read(command)
    assert optimum(problem) == total
    assert note in notes


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"lanes.csv --supply plants_fixed.csv --demand stores.csv {UNEVEN}", "'Fixed cost'"),
        (
            f"lanes.csv --supply plants_product.csv --demand stores_product.csv {UNEVEN}",
            "'Product'",
        ),
        (f"lanes.csv --supply plants.csv --demand stores_by_month.csv {UNEVEN}", "'Month'"),
        (f"lanes_periods.csv {LISTS}", "'Period'"),
        (f"lanes_setup.csv {LISTS}", "'Setup cost'"),
        (f"sites_fixed.csv --destinations towns.csv {UNEVEN}", "'Fixed cost'"),
        (f"tableau_fixed.csv {UNEVEN}", "'Fixed cost'"),
        (f"tableau_fixed_inside.csv {UNEVEN}", "'Fixed cost'"),
        ("solver_fixed_binary.xlsx", "the binary cell E8"),
        ("solver_fixed_binary.xlsx", "fixed costs"),
        ("network_in_km.xlsx --rate 0.12", "--rate does not apply"),
        ("numbered_matrix.csv", "1, 2, 3 look like the places' names"),
        ("numbered_nodes.xlsx", "1, 2, 3 look like the places' names"),
    ],
)
def test_what_it_cannot_hold_is_refused_by_name_with_no_way_round(command, words):
    message = refusal(command)
    assert words in message
    assert not offers(message)


@pytest.mark.parametrize("file", ["tableau_fixed.csv", "tableau_fixed_inside.csv"])
def test_ignore_lets_a_column_through(file):
    problem, _ = read(f"{file} {UNEVEN} --ignore 'fixed cost'")
    assert optimum(problem) == 180
    assert problem.left_out == ("the column 'Fixed cost' of the supply, which may be a cost",)


@pytest.mark.parametrize(
    ("file", "words", "total"),
    [
        ("network_in_km.xlsx", "'Distance (km)' is not money", 36500),
        ("lanes_rate_and_total.csv", "--column cost=E", 3600),
        ("solver_objective_moved.xlsx", "B15 is empty", 180),
    ],
)
def test_a_question_has_one_answer_on_offer(file, words, total):
    message = refusal(file)
    (offer,) = offers(message)
    assert words in message
    assert optimum(read(file, *offer)[0]) == total


def test_every_sheet_with_a_model_is_offered():
    assert offers(refusal("solver_six_sheets.xlsx")) == [
        ["--sheet", f"Week{n}"] for n in range(1, 7)
    ]


def test_lanes_may_have_a_tail_and_a_head(tmp_path):
    lanes = tmp_path / "lanes.csv"
    lanes.write_text((FOLDER / "arcs.csv").read_text().replace("From,To", "Tail,Head"))
    assert optimum(hitchcock.read(lanes, places="nodes.csv", on_note=None)) == 140


def test_the_lanes_show_which_sign_is_supply(tmp_path):
    places = tmp_path / "places.csv"
    places.write_text("Node,Net demand\nAlder,-30\nBirch,-20\nMid,0\nPike,30\nQuay,20\n")
    problem, notes = read(f"arcs.csv --places {places}")
    assert optimum(problem) == 140
    assert "the negative figures as supply" in notes
