"""Text that is not a table: markup, and the files of modelling languages.

A model's data has rows of numbers that could pass for a tableau, so it is refused by name.
"""

import re

from hitchcock.errors import InputError

_OPENING = 1 << 16
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)\b", re.IGNORECASE)
# How a statement of each language starts a line. They all end their statements with semicolons.
_STATEMENTS = {
    "AMPL": r"(?:param|set)\b[^;]{0,2000}:=|(?:param|var) +\w+ *\{",
    "OPL": r"dvar +(?:float|int|boolean)|[A-Za-z_]\w*[ \t]*=\s*(?:#?\[|\{)",
    "GAMS": r"(?i:table|parameters?)\s+\w+\(\w+, *\w+\)",
}


def refuse_other_languages(text: str, name: str) -> None:
    if _MARKUP.match(text):
        raise InputError(f"{name} is XML or a web page. Save it as XLSX or CSV.")
    for language, statement in _STATEMENTS.items() if ";" in text else ():
        if re.search(rf"^[ \t]*(?:{statement})", text[:_OPENING], re.MULTILINE):
            raise InputError(
                f"{name} is a model or data file for {language}, which Hitchcock does not read. "
                "Copy its figures into a table with a Supply column and a Demand row, and save "
                "that as CSV."
            )
