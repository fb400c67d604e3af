import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[3] / "examples" / "nightly.py"


def test_the_example_goes_from_storing_the_data_to_the_changes(shell):
    printed = shell.run(sys.executable, EXAMPLE).stdout
    assert printed.count(", 05:00 CE") == 3
    assert "Monday's plan costs 58510" in printed
    assert "on version 2." in printed
    assert "Hull to Leeds: 360 -> 450" in printed
