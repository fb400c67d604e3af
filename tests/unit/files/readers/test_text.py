"""Encodings, delimiters, spellings of numbers, aligned text, counts, JSON and msgpack."""

import json
import random
from decimal import Decimal

import msgpack
import pytest

import hitchcock
from hitchcock import InputError, wire
from tests.support.files import (
    COSTS,
    DEMAND,
    EXAMPLES,
    NETWORK,
    SUPPLY,
    TABLEAU,
    by_name,
    costs_of,
    exactly,
    figures,
    read,
    refusal,
)

RESAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "declared delimiter": lambda text: "sep=;\n" + text.replace(",", ";"),
    "spaces": lambda text: text.replace(",", " , ").replace("\n", " \n\n"),
    "commas and tabs": lambda text: text.replace(",", ",\t"),
    "quotes": lambda text: '"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "empty cells": lambda text: text.replace("\n", ",,\n") + ",,,\n",
    "Markdown": lambda text: (
        "```\n| "
        + text.strip().replace(",", " | ").replace("\n", " |\n| ").replace("\n", "\n|:-:|-|\n", 1)
        + " |\n```"
    ),
}


@pytest.mark.parametrize("resave", RESAVINGS.values(), ids=RESAVINGS)
@pytest.mark.parametrize("name", ["network.csv", "network-lanes.csv"])
def test_a_resaved_example_is_the_same_problem(name, resave):
    expected = by_name(hitchcock.read(EXAMPLES / "network.csv"))
    assert by_name(read(resave((EXAMPLES / name).read_text()))[0]) == expected


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Köln", "Besançon")),
        ("cp1250", ("Łódź", "Wrocław")),
        ("cp1251", ("Москва", "Новосибирск")),
        ("cp932", ("東京の倉庫", "おおさか工場")),
    ],
)
def test_a_legacy_code_page_is_detected_and_noted(encoding, names):
    data = TABLEAU.replace("Hull", names[0]).replace("Leeds", names[1]).encode(encoding)
    problem, notes = read(data)
    assert problem.sources == names
    assert "--encoding" in notes
    assert read(data, encoding=encoding)[0].sources == names


def row_of(*cells, delimiter="\t"):
    """A tableau whose costs are these cells."""
    names = [f"D{at}" for at in range(len(cells))]
    rows = [
        ["", *names, "Supply"],
        ["S", *(f'"{cell}"' for cell in cells), "1"],
        ["Demand", *["1"] * len(cells)],
    ]
    return "\n".join(map(delimiter.join, rows))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "1,234", "1,234,567", "12,34,567"], ["1234.5", "1234", "1234567", "1234567"]),
        (["1.234,5", "1.234", "0,125"], ["1234.5", "1234", "0.125"]),
        (["1 234,5", "1\u00a0234", "1'234"], ["1234.5", "1234", "1234"]),
        (["0.225", "1.234"], ["0.225", "1.234"]),
        (["$12.50", "$ 1,200", "-$3", "$-3", "($4)"], ["12.5", "1200", "-3", "-3", "-4"]),
        (["12,50 €", "€7", "8 EUR"], ["12.5", "7", "8"]),
        (["1.5E+3", "+4", "\u22122", ".5", "\uff11\uff12"], ["1500", "4", "-2", "0.5", "12"]),
        (["0.30000000000000004", "0.09999999999999432"], ["0.3", "0.1"]),
        (["9007199254740993", "1"], ["9007199254740993", "1"]),
        (["12345678.123456789", "1"], ["12345678.123456789", "1"]),
        (["1,200", "800"], ["1200", "800"]),
    ],
)
def test_numbers_are_read_exactly_in_any_usual_spelling(cells, values):
    assert costs_of(read(row_of(*cells))[0]) == [exactly(*values)]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["1", "NaN"], "cell C2: the cost is 'NaN'"),
        (["1", "1_000"], "not a number"),
        (["1", "12%"], "not a number"),
        (["1", "12²"], "not a number"),
        (["1", "1,2,3"], "not a number"),
        (["1", "-inf"], "not a number"),
        (["1", "1e999"], "too large"),
        (["1", "01.02.2031"], "is the date"),
        (["1", "4-May"], "is the date"),
        (["$1", "€2"], "mix $ and €"),
        (["1", "1.0000000001"], "decimal places"),
        (["1,5", "2.5", "1.234"], "one decimal mark"),
    ],
)
def test_what_is_no_plain_number_is_refused(cells, words):
    assert words in refusal(row_of(*cells))


@pytest.mark.parametrize(
    ("delimiter", "cell"), [(";", "1.234"), (";", "1,200"), ("\t", "1.234"), (",", "1.200")]
)
def test_a_doubtful_decimal_mark_is_never_guessed(delimiter, cell):
    text = row_of("7", cell, delimiter=delimiter)
    assert f"cell C2: '{cell}' could be" in refusal(text)
    values = {costs_of(read(text, decimal_mark=mark)[0])[0][1] for mark in ("point", "comma")}
    assert max(values) == 1000 * min(values)


@pytest.mark.parametrize(
    ("delimiter", "cell", "value"),
    [
        (",", "1.234", "1.234"),
        (",", "1,234", "1234"),
        (";", "1.200", "1200"),
        (";", "1,234", "1.234"),
    ],
)
def test_a_customary_decimal_mark_is_taken_and_noted(delimiter, cell, value):
    problem, notes = read(row_of("7", cell, delimiter=delimiter))
    assert costs_of(problem) == [[7, Decimal(value)]]
    assert f"took '{cell}' in C2 as {value}" in notes


def test_decimals_round_on_request():
    assert costs_of(read(row_of("1", "0.3333333333333"), decimals=2)[0]) == [exactly("1", "0.33")]


ALIGNED = """\
Freight for week 12

              New York  Store 2    Ely  Supply
------------  --------  -------  -----  ------
Port Talbot         12             9.5   1,060
Plant 2              5       14      6      40
Demand              20    1,035     45
Prices as of 3 May
"""


def test_aligned_text_may_have_spaces_in_names_and_empty_cells():
    problem, _ = read(ALIGNED)
    assert figures(problem) == (
        [[12, None, Decimal("9.5")], [5, 14, 6]],
        (1060, 40),
        (20, 1035, 45),
    )
    assert problem.sources == ("Port Talbot", "Plant 2")
    assert problem.destinations == ("New York", "Store 2", "Ely")


@pytest.mark.parametrize(
    "text",
    [
        "York Bath Ely Supply\nHull 12 7 9 60\nLeeds 5 14 6 40\nDemand 20 35 45",
        "   York Bath Ely Sacks\nHull 12 7 9 60\nLeeds 5 14 6 40\nWanted 20 35 45",
        "York Bath Ely Supply\nHull    12   7   9  60\nLeeds    5  14   6  40\nDemand  20  35  45",
        "\t\tYork\tBath\tEly\tSupply\nHull\t\t12\t7\t9\t60\n"
        "   Leeds\t5\t14\t6\t40\nDemand\t\t20\t35\t45",
        'York Bath Ely Supply\n"Hull" 12 7 9 60\nLeeds\u00a05 14 6 40\nDemand 20 35 45',
    ],
)
def test_text_need_not_line_up(text):
    assert by_name(read(text)[0]) == NETWORK


def test_two_spaces_separate_names_that_hold_one():
    problem, _ = read(
        "From  To  Cost  Supply  Demand\nNew York  Las Vegas  5  9  9\nEly  Rye  3  4  4"
    )
    assert list(problem.lanes()) == [("New York", "Las Vegas", 5, None), ("Ely", "Rye", 3, None)]


def test_a_name_with_a_space_is_refused_where_nothing_lines_up():
    text = ". New York Bath Ely Supply\nHull 12 7 9 60\nLeeds 5 14 6 40\nDemand 20 35 45"
    assert "put names with spaces in quotes" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "2 3\n60 40\n20 35 45\n12 7 9\n5 14 6\n",
        "2,3,\n60,40,\n20,35,45\n12,7,9\n5,14,6\n",
        "# sizes\n2 3\n# supplies\n60 40\n# demands\n20 35 45\n# costs\n12 7 9\n5 14 6\n",
        "2 3 60 40 20 35 45 12 7 9 5 14 6",
        "2 3\n60 40 20 35\n45 12 7 9\n5 14 6\n",
        "Example 2 of 3\n  2  3\n 60 40   20 35 45\n 12  7  9\n  5 14  6\n",
        "Data\n 2 3   : MA MB\n 60 40 20 35 45 : K15\n 12 7 9\n 5 14 6 : End of KOST\n",
        "2031\n2 3\n60 40 20 35 45\n12 7 9\n5 14 6\nEnd\n",
    ],
)
def test_counts_and_h03abf_data_are_recognised(text):
    assert figures(read(text)[0]) == (COSTS, SUPPLY, DEMAND)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 3\n60 40\n20 35 45\n12 7 9\n5 14\n", "11 numbers should follow"),
        ("2 3\n60 40\n20 35 45\n12 7 9\n5 14 6 1\n", "There are 12"),
        ("999999999 999999999\n1 2 3 4\n", "announces 999,999,999 sources"),
        ("2 3\n60 40\n20 35 45\n12 7 9\n5 l4 6\n", "cell B5: the cost is 'l4'"),
        ("2 3\n12 7 9\n5 14 6\n60 40\n20 35 45\n", "costs seem to come before"),
        ("2 3\n20 35 45\n60 40\n12 7 9\n5 14 6\n", "demands seem to come before"),
        ("2 3\n60 40\n20 35 45\n12 5\n7 14\n9 6\n", "a line for each destination"),
        ("1 1\n5 5\n6\n", "--layout counts"),
    ],
)
def test_counts_that_do_not_add_up_are_refused(text, words):
    assert words in refusal(text)


FIELDS = {"costs": COSTS, "supply": SUPPLY, "demand": DEMAND}


@pytest.mark.parametrize(
    "data",
    [
        json.dumps(FIELDS),
        json.dumps(FIELDS).upper().encode("utf-16"),
        msgpack.packb(FIELDS),
        wire.encode_problem(hitchcock.Problem(**FIELDS)),
    ],
    ids=["JSON", "JSON in UTF-16", "msgpack", "encoded"],
)
def test_a_map_is_read_and_options_override_it(data):
    problem, _ = read(data, maximize=True)
    assert figures(problem) == (COSTS, SUPPLY, DEMAND)
    assert problem.maximize
    assert read(data, supply="70\n30\n")[0].supply == (70, 30)


def test_json_lanes_may_be_maps_and_unknown_keys_are_noted():
    lane = {"source": "A", "destination": "B", "cost": 2}
    fields = {"lanes": [lane], "supply": {"A": 1}, "demand": {"B": 1}, "author": "Hull"}
    problem, notes = read(json.dumps(fields))
    assert list(problem.lanes()) == [("A", "B", 2, None)]
    assert "did not use the key 'author'" in notes
    assert "Did you mean 'maximize'?" in refusal(json.dumps(fields | {"maximise": True}))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ('{"costs": [[1]],\n "supply": [1,]}', "line 2"),
        ('{"supply": [1], "supply": [2]}', "'supply' appears twice"),
        ('{"costs": [[1]], "supply": [1]}', "no 'demand'"),
        ("[[1, 2], [3, 4]]", "expected a map"),
        ("[" * 100_000, "nested too deeply"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as a plain XLSX"),
        (b"PK\x03\x04 cut short", "damaged"),
        (TABLEAU.replace("Hull", '"Hull'), "line 2: a quotation mark is not closed"),
    ],
    ids=range(9),
)
def test_a_broken_file_is_refused(data, words):
    assert words in refusal(data)


def test_notes_go_to_stderr_unless_silenced(capsys):
    hitchcock.read(EXAMPLES / "network.csv", on_note=None)
    assert capsys.readouterr() == ("", "")
    hitchcock.read(EXAMPLES / "network.csv")
    assert "4 sources, 8 destinations, supply from column J" in capsys.readouterr().err


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        hitchcock.read(tmp_path / "absent.csv")


def mangled(data, chance):
    pieces = [
        b",",
        b"\n",
        b" ",
        b'"',
        b"-",
        b"1",
        b"Total",
        b"Demand",
        b"Supply",
        b"\t",
        b"\xff",
        b"",
    ]
    for _ in range(chance.randint(1, 5)):
        at = chance.randrange(len(data) + 1)
        data = data[:at] + chance.choice(pieces) + data[at + chance.choice([0, 1, 5, 40, 400]) :]
    return data


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.[cdj]*")), ids=lambda path: path.name)
def test_a_mangled_file_raises_nothing_but_input_error(example):
    chance, refused = random.Random(example.name), 0
    for _ in range(150):
        data = mangled(example.read_bytes(), chance)
        try:
            read(data)
        except InputError:
            refused += 1
    assert refused


def test_each_way_to_read_an_unclear_file_is_offered_once():
    choices = refusal("0,4,5\n4,0,7\n5,7,0\n").partition("pass ")[2].rstrip(".").split("; or ")
    assert len(choices) == len(set(choices)) > 1
