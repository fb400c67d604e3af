"""Workbooks with a saved model of Excel's Solver."""

import random

import numpy as np
import pytest
from scipy.optimize import linprog

from hitchcock.problem import model_of
from tests.support.files import (
    NETWORK,
    TABLEAU,
    by_name,
    cells,
    offers,
    optimum,
    read,
    refusal,
    rewritten,
    xlsx,
)

LE, EQ, GE, INTEGER, BINARY = range(1, 6)
GRID = """\
,York,Bath,Ely,,,,=SUMPRODUCT(B2:D3;B6:D7)
Hull,12,7,9
Leeds,5,14,6

,York,Bath,Ely,Sent,Limit
Hull,,,,=SUM(B6:D6),60
Leeds,,,,=SUM(B7:D7),40
Got,=SUM(B6:B7),=SUM(C6:C7),=SUM(D6:D7)
Wanted,20,35,45
"""
SUPPLY, DEMAND = ("E6:E7", LE, "F6:F7"), ("B8:D8", GE, "B9:D9")
HUBS = """\
From,To,Cost,Flow,Least,,Node,Net,Own,=SUMPRODUCT(C2:C6;D2:D6)
Hull,Hub,1,,0,,Hull,{net},30
Leeds,Hub,2,,0,,Leeds,{net},20
Hub,York,3,,0,,Hub,{net},0
Hub,Ely,4,,0,,York,{net},-35
Hull,Ely,9,,5,,Ely,{net},-15
"""
OUT, IN = "SUMIF(A:A;G{row};D:D)", "SUMIF($B$2:$B$6;G{row};$D$2:$D$6)"


def sheet(text):
    """Rows of cells, where a formula has ; for its commas."""
    return [[c.replace(";", ",") if isinstance(c, str) else c for c in row] for row in cells(text)]


def model(text=GRID, *constraints, touch=None, others=None, **names):
    saved = {"adj": "B6:D7", "opt": "H1", "typ": 2, "num": len(constraints)} | names
    for at, (left, relation, right) in enumerate(constraints, 1):
        saved |= {f"lhs{at}": left, f"rel{at}": relation, f"rhs{at}": right}

    def define(book):
        for name, value in saved.items():
            ranges = [f"'My plan'!{v}" if v[0].isupper() else v for v in str(value).split(",")]
            book.define_name(f"'My plan'!solver_{name}", "=" + ",".join(ranges))
        if touch:
            touch(book, book.worksheets()[0])

    return xlsx({"My plan": sheet(text), **(others or {})}, define)


def hubs(*constraints, net=f"={OUT}-{IN}", text=HUBS):
    lines = [
        line.replace("{net}", net).format(row=row) for row, line in enumerate(text.splitlines(), 1)
    ]
    return model("\n".join(lines), *constraints, adj="D2:D6", opt="J1")


@pytest.mark.parametrize(
    "objective",
    [
        "=SUMPRODUCT(B6:D7*B2:D3)",
        "=SUMPRODUCT(B2:D2;B6:D6)+SUMPRODUCT($B$3:$D$3;'My plan'!B7:D7)",
        "=B2*B6+C2*C6+D2*D6+(B3*B7--C3*C7)+D7*D3",
        "=SUMPRODUCT(B2:D3;B6:D7)*200%/2",
        "{=SUM(B2:D3*B6:D7)}",
    ],
)
def test_any_linear_objective_is_followed(objective):
    text = GRID.replace("=SUMPRODUCT(B2:D3;B6:D7)", objective)
    problem, notes = read(model(text, SUPPLY, DEMAND))
    assert by_name(problem) == NETWORK
    assert "supply from F6:F7, demand from B9:D9; read as Excel Solver's model" in notes


def test_costs_may_be_calculated_on_another_sheet():
    def touch(book, plan):
        book.define_name("Rates", "=Rates!$A$1:$C$2")
        book.worksheets()[1].write_formula("A1", "=ROUND(VLOOKUP(1,E1:F900000,2),0)", None, 12)

    text = GRID.replace("B2:D3", "Rates").replace("12,7,9", "1,1,1")
    data = model(text, SUPPLY, DEMAND, touch=touch, others={"Rates": "0,7,9\n5,14,6"})
    assert by_name(read(data)[0]) == NETWORK


def test_a_formula_that_was_filled_down_is_followed():
    data, path = model(GRID, SUPPLY, DEMAND), "xl/worksheets/sheet1.xml"
    data = rewritten(data, path, b"<f>SUM(B6:D6)", b'<f t="shared" ref="E6:E7" si="0">SUM($B6:D6)')
    data = rewritten(data, path, b"<f>SUM(B7:D7)</f>", b'<f t="shared" si="0"/>')
    assert by_name(read(data)[0]) == NETWORK


def test_a_formatted_table_is_followed():
    def touch(_, plan):
        headings = [{"header": name} for name in ("From", "To", "Cost", "Flow")]
        plan.add_table("A1:D3", {"name": "Lanes", "columns": headings})

    text = (
        ",,,,,=SUMPRODUCT(Lanes[Cost];Lanes[Flow])\n"
        "Hull,York,2,,,Hull,=SUMIFS(Lanes[Flow];Lanes[From];F2),9\n"
        "Hull,Ely,3,,,York,=SUMPRODUCT((Lanes[To]=F3)*Lanes[Flow]),4\n"
        ",,,,,Ely,=SUMIF(Lanes[To];F4;Lanes[Flow]),5"
    )
    limits = ("G2", LE, "H2"), ("G3:G4", EQ, "H3:H4")
    problem, _ = read(model(text, *limits, adj="D2:D3", opt="F1", touch=touch))
    assert list(problem.lanes()) == [("Hull", "York", 2, None), ("Hull", "Ely", 3, None)]


def test_the_rows_may_be_the_destinations_and_the_limits_on_the_left():
    text = GRID.replace("Limit", "Demand").replace("Wanted", "Supply")
    problem, _ = read(model(text, ("F6:F7", EQ, "E6:E7"), ("B9:D9", GE, "B8:D8")))
    assert (problem.sources, problem.demand) == (("York", "Bath", "Ely"), (60, 40))


def test_limits_on_single_cells_are_capacities_and_close_routes():
    problem, _ = read(model(GRID, SUPPLY, DEMAND, ("C6", LE, "30"), ("B6", EQ, "0")))
    assert list(problem.lanes())[:2] == [("Hull", "Bath", 7, 30), ("Hull", "Ely", 9, None)]


def test_an_assignment_is_binary():
    problem, _ = read(
        model(GRID, ("E6:E7", EQ, "1"), ("B8:D8", LE, "1"), ("B6:D7", BINARY, '"binary"'))
    )
    assert optimum(problem) == 12


def test_only_the_live_constraints_count():
    assert by_name(read(model(GRID, SUPPLY, DEMAND, ("H1", LE, "5"), num=2))[0]) == NETWORK


def test_what_the_total_leaves_out_is_noted():
    text = GRID.replace("B6:D7)", "B6:D7)+500").replace(",14,", ",-,")
    notes = read(model(text, SUPPLY, DEMAND))[1]
    assert "the objective adds 500" in notes
    assert "no cost for C7, so Solver takes it as 0" in notes


@pytest.mark.parametrize("seed", range(120))
def test_any_relations_give_the_optimum_of_the_linear_program(seed):
    chance = random.Random(seed)
    costs = np.array([chance.randint(chance.choice([0, 0, 0, -4]), 9) for _ in range(6)])
    limits = [chance.randint(1, 9) for _ in range(5)]
    limits[0] = max(0, chance.choice([limits[0], sum(limits[2:]) - limits[1]]))
    text = GRID.replace("12,7,9", "{},{},{}").replace("5,14,6", "{},{},{}").replace(",60", ",{}")
    text = text.replace(",40", ",{}").replace("20,35,45", "{},{},{}").format(*costs, *limits)
    sums = [*np.kron(np.eye(2), np.ones(3)), *np.kron(np.ones(2), np.eye(3))]
    relations = [chance.choice([LE, EQ, GE])] * 2 + [chance.choice([LE, EQ, GE])] * 3
    constraints = [("E6:E7", relations[0], "F6:F7"), ("B8:D8", relations[2], "B9:D9")]
    rows = list(zip(sums, relations, limits, strict=True))
    for cell, row in (("B6", np.eye(6)[0]), ("E7", sums[1])):
        if chance.random() < 0.2:
            relation = chance.choice([LE, GE])
            constraints.append((cell, relation, "1" if relation == GE else "9"))
            rows.append((row, relation, 1 if relation == GE else 9))
    sense = chance.choice([1, -1])
    signed = [
        (s * row, s * limit) for row, r, limit in rows for s, no in ((1, GE), (-1, LE)) if r != no
    ]
    answer = linprog(sense * costs, *map(np.array, zip(*signed, strict=True)))
    data = model(text, *constraints, typ=2 if sense == 1 else 1)
    expected = round(sense * answer.fun) if answer.success else None
    assert optimum(read(data)[0]) == expected


def test_rows_that_balance_flows_make_a_network():
    problem, notes = read(hubs(("H2:H6", EQ, "I2:I6")))
    assert "5 places, 5 lanes; read as Excel Solver's model" in notes
    assert next(problem.lanes()) == ("Hull", "Hub", 1, None)
    assert (problem.sources, problem.supply, optimum(problem)) == (("Hull", "Leeds"), (30, 20), 235)


def test_a_balance_may_be_what_enters_less_what_leaves():
    text = HUBS.replace("},-", "},+").replace("},30", "},-30").replace("},20", "},-25")
    problem, _ = read(hubs(("H2:H6", GE, "I2:I6"), net=f"={IN}-{OUT}", text=text))
    assert (problem.sources, problem.supply, optimum(problem)) == (("Hull", "Leeds"), (30, 25), 235)


def test_minimums_and_throughputs_are_kept():
    assert optimum(read(hubs(("H2:H6", EQ, "I2:I6"), ("D2:D6", GE, "E2:E6")))[0]) == 255
    problem, _ = read(hubs(("H2:H6", EQ, "I2:I6"), ("F7", LE, "40"), text=HUBS + ",,,,,=D2+D3"))
    assert 40 in model_of(problem).places.throughput
    assert optimum(problem) == 275


@pytest.mark.parametrize(
    ("text", "constraints", "names", "words"),
    [
        (GRID + "=B6+C7", [("A10", LE, "25")], {}, "constraint A10 <= 25 of its Solver model"),
        (GRID + "=2*B6+C6", [("A10", LE, "25")], {}, "A10 gives its cells different weights"),
        (GRID + "=B6*C6", [("A10", LE, "25")], {}, "multiplies cells of the plan"),
        (GRID + "=MAX(B6:D6)", [("A10", LE, "25")], {}, "it uses MAX"),
        (GRID + '=SUM(INDIRECT("B6:D6"))', [("A10", LE, "25")], {}, "it uses INDIRECT"),
        (GRID + "=A11\n=A10+1", [("A10", LE, "25")], {}, "circular"),
        (GRID, [("H1", LE, "900")], {}, "constraint H1 <= 900"),
        (GRID, [("B6:D7", 6, '"alldiff"')], {}, "B6:D7 all different"),
        (GRID.replace("45", "44.5"), [("B6:D7", INTEGER, '"integer"')], {}, "whole numbers"),
        (GRID, [], {"neg": 2}, "B6 may be negative"),
        (GRID, [], {"typ": 3}, "the objective H1"),
        (GRID, [], {"opt": "B2"}, "does not depend on the variable cells"),
        (GRID, [], {"adj": "B6:D6,#REF!"}, "cells that have been deleted"),
        (GRID.replace("14", "#N/A"), [], {}, "C3 has the spreadsheet error #N/A"),
    ],
)
def test_a_model_that_is_not_ours_is_refused(text, constraints, names, words):
    message = refusal(model(text, SUPPLY, DEMAND, *constraints, **names))
    assert words in message
    assert "--" not in message


def test_every_constraint_that_does_not_fit_is_listed():
    message = refusal(model(GRID + "=B6*C6,=MAX(B6)", SUPPLY, ("A10", LE, "1"), ("B10", LE, "1")))
    assert len(message.splitlines()) == 2


def test_cells_that_the_user_names_are_read_without_the_model():
    problem, notes = read(
        model(GRID, ("H1", LE, "9")), cells="A1:D3", supply="F6:F7", demand="B9:D9"
    )
    assert by_name(problem) == NETWORK
    assert "without the saved Solver model" in notes


def test_a_models_quantities_can_be_replaced():
    problem, _ = read(model(GRID, SUPPLY, DEMAND), demand="Ely,1\nYork,2\nBath,3\n")
    assert problem.demand == (2, 3, 1)


def test_an_unfinished_model_is_not_solved():
    data = model(TABLEAU + "\n=SUM(B8:D9)", adj="B8:D9", opt="A6")
    assert offers(refusal(data)) == [["--layout", "tableau"]]
    assert by_name(read(data, layout="tableau")[0]) == NETWORK


def test_a_place_with_no_constraint_has_no_limit():
    problem, notes = read(model(GRID, DEMAND))
    assert optimum(problem) == 20 * 5 + 35 * 7 + 45 * 6
    assert "no constraint limits what 'Hull' and 'Leeds' may send" in notes


def test_runaway_formulas_are_refused():
    squares = "=1/3\n" + "".join(f"=A{row}*A{row}\n" for row in range(10, 60))
    assert "too many digits" in refusal(model(GRID + squares, SUPPLY, ("B6", LE, "A60")))

    def touch(book, _):
        for at in range(40):
            book.define_name(f"Twice_{at}", f"=Twice_{at + 1}+Twice_{at + 1}")

    assert "too long" in refusal(model(GRID + "=Twice_0", ("A10", LE, "1"), touch=touch))


@pytest.mark.parametrize(
    ("names", "cause"),
    [({"adj": "#REF!"}, "have been deleted"), ({"adj": "B8:D9"}, "neither its objective")],
)
def test_a_dead_model_does_not_block_a_table(names, cause):
    problem, notes = read(model(TABLEAU, ("E2:E3", LE, "#REF!"), typ=1, **names))
    assert by_name(problem) == NETWORK
    assert cause in notes
    assert "--maximize" in notes


def solved(plan, total):
    """The grid with a saved plan, and with its formulas' saved values."""

    def touch(_, sheet):
        for at, row in enumerate(plan):
            sheet.write_row(5 + at, 1, row)
            sheet.write_formula(5 + at, 4, f"=SUM(B{6 + at}:D{6 + at})", None, sum(row))
        for at, letter in enumerate("BCD"):
            arrived = plan[0][at] + plan[1][at]
            sheet.write_formula(f"{letter}8", f"=SUM({letter}6:{letter}7)", None, arrived)
        sheet.write_formula("H1", "=SUMPRODUCT(B2:D3,B6:D7)", None, total)

    return model(GRID, SUPPLY, DEMAND, touch=touch)


def test_the_saved_total_is_given():
    notes = read(solved([[0, 35, 24.9999999997], [20, 0, 20]], 690))[1]
    assert "the saved plan's total is 689.999999997, and it meets every constraint" in notes


def test_a_saved_plan_that_breaks_a_constraint_is_pointed_out():
    notes = read(solved([[0, 35, 0], [20, 0, 45]], 615))[1]
    assert "total is 615, but that plan breaks E6:E7 <= F6:F7" in notes


def test_a_reading_that_disagrees_with_the_saved_values_is_refused():
    message = refusal(solved([[0, 35, 25], [20, 0, 20]], 700))
    assert "H1 shows 700 for the saved plan, but its formula was read as giving 690" in message


def test_a_sum_may_end_in_a_comma():
    text = GRID.replace("SUM(B6:D6)", "SUM(B6;C6:D6;)")
    assert by_name(read(model(text, SUPPLY, DEMAND))[0]) == NETWORK


def test_the_variable_cells_may_go_on_in_further_names():
    assert by_name(read(model(GRID, SUPPLY, DEMAND, adj="B6:D6", adj1="B7:D7"))[0]) == NETWORK


@pytest.mark.parametrize("in_names", ["My_x0009_plan", "My\tplan"])
def test_a_sheets_name_may_have_an_escaped_character(in_names):
    data, path = model(GRID, SUPPLY, DEMAND), "xl/workbook.xml"
    data = rewritten(data, path, b'name="My plan"', b'name="My_x0009_plan"')
    for _ in range(6):
        data = rewritten(data, path, b"'My plan'", f"'{in_names}'".encode())
    assert by_name(read(data)[0]) == NETWORK


def test_a_model_that_uses_a_far_cell_is_refused():
    def touch(_, sheet):
        sheet.write("XFD1048576", 30)

    data = model(GRID, SUPPLY, DEMAND, ("C6", LE, "XFD1048576"), touch=touch)
    assert "uses the cell XFD1048576, which is too far" in refusal(data)
