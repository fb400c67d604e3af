import copy
import pickle

import pytest

from hitchcock import InputError
from hitchcock.errors import Message, Option, Phrase
from hitchcock.text import for_command_line
from tests.support.commands import hitchcock


@pytest.mark.parametrize(
    ("part", "python", "command_line"),
    [
        (Option("start_from"), "start_from", "--start-from"),
        (Option("allow_unbalanced", True), "allow_unbalanced=True", "--allow-unbalanced"),
        (Option("decimals", ...), "decimals=N", "--decimals N"),
        (Option("sheet", "Week 1"), "sheet='Week 1'", "--sheet 'Week 1'"),
        (Option("columns", {"cost": "C"}, "--column"), "columns={'cost': 'C'}", "--column cost=C"),
        (Phrase("None", "nothing"), "None", "nothing"),
    ],
)
def test_python_and_the_command_line_each_word_the_advice(part, python, command_line):
    error = InputError(Message("maxit=1.csv: ", Message("pass ", part, ".")))
    for each in (error, pickle.loads(pickle.dumps(error)), copy.deepcopy(error)):
        assert str(each) == f"maxit=1.csv: pass {python}."
        assert for_command_line(each.message) == f"maxit=1.csv: pass {command_line}."


def test_a_path_that_looks_like_a_keyword_is_printed_as_it_is():
    assert "runs/maxit=200/net.csv" in hitchcock("solve", "runs/maxit=200/net.csv").err
