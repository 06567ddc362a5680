"""The words that lists use. They are data, in vocabulary.toml."""

import tomllib
from pathlib import Path

from queuectl.files.reading.columns.vocabulary import meanings

_DATA = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))


def _words(name: str) -> frozenset[str]:
    return frozenset(_DATA[name].split())


NOTES, WEIGHTY, ONE_ROLE = map(_words, ("notes", "weighty", "one_role"))
IDS, FIRST_NAMES, LAST_NAMES = map(_words, ("ids", "first_names", "last_names"))
APPROVED, PENDING, REFUSED, WISHES = map(_words, ("approved", "pending", "refused", "wishes"))
DAYS_OFF, TO_WORK, DOUBTS, WEEKLY = map(_words, ("days_off", "to_work", "doubts", "weekly"))
NEGATIONS, TELLING, GRID_TOTALS = map(_words, ("negations", "telling", "grid_totals"))
OPEN_ENDS, BESIDE_MARTES, AVAILABLE = map(_words, ("open_ends", "beside_martes", "available"))
SHEET_KINDS, PERIODS = (meanings(_DATA.pop(name).items()) for name in ("sheets", "periods"))
OWN_PERIODS = {field: set(text.split()) for field, text in _DATA.pop("own_periods").items()}
# For each kind of list, its fields, and the field of each header.
FIELDS = {kind: list(table) for kind, table in _DATA.items() if isinstance(table, dict)}
HEADERS = {kind: meanings(_DATA[kind].items()) for kind in FIELDS}
