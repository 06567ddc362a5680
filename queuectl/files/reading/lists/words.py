"""The words that lists use. They are data, in vocabulary.toml."""

import tomllib
from pathlib import Path

from queuectl.files.reading.columns.vocabulary import meanings

_DATA = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))


def _words(name: str) -> frozenset[str]:
    return frozenset(_DATA[name].split())


NOTES, WEIGHTY, ONE_ROLE = map(_words, ("notes", "weighty", "one_role"))
DAYS_OFF, TO_WORK, DOUBTS, WEEKLY = map(_words, ("days_off", "to_work", "doubts", "weekly"))
NEGATIONS, TELLING, GRID_TOTALS = map(_words, ("negations", "telling", "grid_totals"))
SHEET_KINDS = meanings(_DATA.pop("sheets").items())
# For each kind of list, its fields, and the field of each header.
FIELDS = {kind: list(table) for kind, table in _DATA.items() if isinstance(table, dict)}
HEADERS = {kind: meanings(_DATA[kind].items()) for kind in FIELDS}
