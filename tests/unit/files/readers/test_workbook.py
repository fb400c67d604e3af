"""XLSX and ODS workbooks."""

import datetime
import itertools
from decimal import Decimal

import pytest

from tests.support.files import (
    NETWORK,
    TABLEAU,
    by_name,
    cells,
    costs_of,
    ods,
    read,
    refusal,
    rewritten,
    xlsx,
)

MATRIX = ",York,Bath,Ely\nHull,12,7,9\nLeeds,5,14,6"
LANES = (
    "From,To,Cost\nHull,York,12\nHull,Bath,7\nHull,Ely,9\nLeeds,York,5\nLeeds,Bath,14\nLeeds,Ely,6"
)
SUPPLY, DEMAND = "Plant,Supply\nLeeds,40\nHull,60", "Store,Demand\nEly,45\nYork,20\nBath,35"
SHEET = "xl/worksheets/sheet1.xml"
ODS_COST = b'<table:table-cell office:value-type="float" office:value="7.0"/>'

each_kind = pytest.mark.parametrize("workbook", [xlsx, ods])


@each_kind
def test_the_one_sheet_with_a_table_is_found(workbook):
    data = workbook({"About": "Rates agreed in May\nWeek,12", "Empty": "", "May": TABLEAU})
    problem, notes = read(data)
    assert by_name(problem) == NETWORK
    assert "sheet 'May': 2 sources" in notes
    assert "did not use the sheet 'About'" in notes


@each_kind
@pytest.mark.parametrize("costs", [MATRIX, LANES], ids=["matrix", "lanes"])
def test_quantities_are_found_on_other_sheets_in_any_order(workbook, costs):
    for sheets in itertools.permutations([costs, SUPPLY, DEMAND]):
        assert by_name(read(workbook(dict(zip("ABC", sheets, strict=True))))[0]) == NETWORK


@pytest.mark.parametrize(
    "sheets",
    [
        {"Supply": "Hull,60\nLeeds,40", "Demand": "York,Bath,Ely\n20,35,45"},
        {"Plants": "Name,Lat,Lon,Capacity\nHull,53.7,0.3,60\nLeeds,53.8,1.5,40", "Stores": DEMAND},
        {"Warehouses": "Name,Capacity\nHull,60\nLeeds,40", "Orders": DEMAND},
        {"Places": "Name,Supply,Demand\nHull,60,\nLeeds,40,\nYork,,20\nBath,,35\nEly,,45"},
    ],
)
def test_sheets_of_quantities_go_by_name_or_heading(sheets):
    assert by_name(read(xlsx({"Sheet1": MATRIX, **sheets}))[0]) == NETWORK


def test_rival_sheets_are_refused_until_one_is_chosen():
    data = xlsx({"May": TABLEAU.replace("12", "13"), "June": TABLEAU})
    assert "the sheets 'May' and 'June' could each hold the costs" in refusal(data)
    assert by_name(read(data, sheet="june")[0]) == by_name(read(data, sheet=2)[0]) == NETWORK
    assert "It has 'May' and 'June'" in refusal(data, sheet="July")
    data = xlsx({"A": LANES, "B": SUPPLY, "May": DEMAND.replace("45", "1"), "June": DEMAND})
    assert "--demand May" in refusal(data)
    assert by_name(read(data, demand="June")[0]) == NETWORK


def test_a_tableau_keeps_its_own_quantities_beside_other_sheets():
    others = {"Old demand": DEMAND.replace("45", "tbc"), "Older demand": DEMAND}
    data = xlsx({"Plan": TABLEAU, **others})
    assert "'Old demand' may be a limit" in refusal(data)
    assert by_name(read(data, ignore=list(others))[0]) == NETWORK


@pytest.mark.parametrize("options", [{}, {"sheet": "Plan"}])
def test_a_sheet_of_capacities_is_used(options):
    data = xlsx({"Capacities": ",York,Bath,Ely\nHull,,30,8\nLeeds,9,9,", "Plan": TABLEAU})
    assert [lane[3] for lane in read(data, **options)[0].lanes()] == [None, 30, 8, 9, 9, None]


def test_a_hidden_sheet_is_no_rival():
    data = xlsx({"New": TABLEAU, "Old": TABLEAU}, lambda book: book.worksheets()[1].hide())
    assert by_name(read(data)[0]) == NETWORK


def touched(touch):
    return xlsx({"Plan": TABLEAU}, lambda book: touch(book, book.worksheets()[0]))


def test_merged_cells_are_spread_but_a_title_is_not():
    def touch(book):
        sheet = book.worksheets()[0]
        sheet.merge_range("B1:F1", "Freight, week 12")
        sheet.merge_range("C4:D4", 7)
        sheet.merge_range("A4:A5", "From")

    rows = [[], [], *(["", *row] for row in cells(TABLEAU))]
    problem, notes = read(xlsx({"Plan": rows}, touch))
    assert costs_of(problem) == [[7, 7, 9], [5, 14, 6]]
    assert "supply from column F, demand from row 6" in notes


def test_merged_cells_are_spread_in_ods():
    merged = ODS_COST.replace(b"/>", b' table:number-columns-spanned="2"/>')
    old = ODS_COST + ODS_COST.replace(b"7.0", b"9.0")
    data = rewritten(
        ods({"A": TABLEAU}), "content.xml", old, merged + b"<table:covered-table-cell/>"
    )
    assert costs_of(read(data)[0])[0] == [12, 7, 7]


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("#DIV/0!", "error '#DIV/0!'"),
        ("#N/A", "error '#N/A'"),
        ("", "no saved value"),
        (0, "no saved value"),
    ],
)
def test_a_failed_formula_does_not_close_its_route(value, words):
    message = refusal(touched(lambda _, sheet: sheet.write_formula("C2", "=G1/G2", None, value)))
    assert "cell C2" in message
    assert words in message


def test_a_failed_formula_is_refused_in_ods():
    failed = (
        b'<table:table-cell table:formula="of:=1/0" office:value-type="string" '
        b'office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p>'
        b"</table:table-cell>"
    )
    data = rewritten(ods({"A": TABLEAU}), "content.xml", ODS_COST, failed)
    assert "cell C2: the cost is the spreadsheet error" in refusal(data)


def test_a_calculated_formula_gives_its_value():
    def touch(_, sheet):
        sheet.write_formula("C2", "=3+4", None, 7)
        sheet.write_formula("E4", "=SUM(E2:E3)")

    assert by_name(read(touched(touch))[0]) == NETWORK


def test_dates_and_truth_values_are_no_costs():
    def date(book, sheet):
        sheet.write("C2", datetime.date(2031, 5, 7), book.add_format({"num_format": "d-mmm"}))

    assert "cell C2: the cost is the date '2031-05-07'" in refusal(touched(date))
    assert "not a number" in refusal(touched(lambda _, sheet: sheet.write("C2", True)))


@pytest.mark.parametrize(
    ("row", "options", "costs"),
    [
        ([1.234, 1000.1 - 1000, 1.1 * 3], {}, ["1.234", "0.1", "3.3"]),
        ([1.234, "2,5", "1.200"], {}, ["1.234", "2.5", "1200"]),
        ([1.234, 2.5, "1.200"], {"decimal_mark": "comma"}, ["1.234", "2.5", "1200"]),
    ],
)
def test_a_stored_number_has_no_decimal_mark_to_doubt(row, options, costs):
    data = touched(lambda _, sheet: sheet.write_row("B2", row))
    assert costs_of(read(data, **options)[0])[0] == list(map(Decimal, costs))


def test_a_doubtful_number_stored_as_text_is_refused():
    data = touched(lambda _, sheet: sheet.write_row("B2", [1.234, 2.5, "1.200"]))
    assert "cell D2: '1.200' could be" in refusal(data)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    data = rewritten(xlsx({"A": TABLEAU}), SHEET, b"<sheetData>", b"<sheetData>" + b" " * 2**21)
    assert by_name(read(data)[0]) == NETWORK
    monkeypatch.setenv("HITCHCOCK_MAX_PROBLEM_BYTES", str(2**20))
    assert "unpacks to 2.0 MiB, past the size limit of 1 MiB" in refusal(data)


@pytest.mark.parametrize("cell", ["XFD1048576", "A1048576", "G900000"])
def test_a_far_cell_is_left_out_with_a_note(cell):
    problem, notes = read(touched(lambda _, sheet: sheet.write(cell, "checked")))
    assert by_name(problem) == NETWORK
    assert f"did not use the stray cell {cell}, far from the rest" in notes


def test_a_sheet_that_spans_too_many_cells_is_refused():
    # Two cells in one row could be a place and its quantity, so they are not left out.
    assert "spans" in refusal(touched(lambda _, sheet: sheet.write_row("XFC1048576", ["Rye", 1])))
    repeated = b'<table:table-row table:number-rows-repeated="1000000">' + ODS_COST.replace(
        b"/>", b' table:number-columns-repeated="1000"/>'
    )
    assert "spans" in refusal(
        rewritten(ods({"A": TABLEAU}), "content.xml", b"<table:table-row>", repeated)
    )


def test_broken_xml_is_refused():
    assert "cannot be read" in refusal(
        rewritten(xlsx({"A": TABLEAU}), SHEET, b"</sheetData>", b"<")
    )
