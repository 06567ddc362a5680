"""Service times that come in parts, such as talk and wrap-up, or as the total of a row's calls.

A total grows with the calls, and a mean does not. The header says which it is, or else the cells.
"""

from collections.abc import Sequence

import numpy as np

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.words import has_word
from queuectl.files.reading.meaning import advice
from queuectl.files.reading.table import Table
from queuectl.model.words import listing

TOTAL = "total_service_time"
_PARTS = ("talk_time", "hold_time", "wrap_time")
_CLEARLY = 0.5  # the spread of one reading over the other's, below which it is the true one
_SURE_ROWS = 6  # fewer rows could vary together by chance


def find_parts(table: Table) -> None:
    """Add up talk, hold and wrap-up where no column has the whole, and find a total's calls."""
    if TOTAL in table.fields:
        table.fields["service_time"] = table.fields.pop(TOTAL)
        if "answered" not in table.mapped and len(served := _named(table, "answered")) == 1:
            table.take("answered", *served)
    elif "service_time" not in (*table.fields, *table.mapped, *table.options.stated):
        parts = _parts(table)
        if parts and all(is_a_total(table, table.names[n]) is False for n in parts[:1]):
            first, *others = map(table.column, parts)
            table.fields["service_time"] = [first._replace(added=others)]
            headers = listing([quoted(table.names[n]) for n in parts])
            table.ledger.remark(f"{headers} are added up to the service time")


def _parts(table: Table) -> list[int]:
    """One column for each part, if there is talk and more, and all are means or all are totals."""
    for are_sums in (False, True):
        talk, *others = (
            [n for n in _named(table, part) if has_word(table.names[n], "sums") == are_sums]
            for part in _PARTS
        )
        if len(talk) == 1 and max(map(len, others)) == 1:
            return [n for own in (talk, *others) for n in own]
    return []


def _named(table: Table, field: str) -> list[int]:
    own = table.schema.fields.get(field)
    return [n for n in table.free if own in table.schema.named_by(table.names[n])]


def is_a_total(table: Table, header: str, least_rows: int = 2) -> bool | None:
    """Whether a column holds totals, or None if nothing tells."""
    if (arrivals := table.position("arrivals")) is None:
        return False
    if has_word(header, "means", "sums"):
        return not has_word(header, "means")
    positions = table.names.index(header), arrivals
    times, calls = (table.contents(n).first_amounts() for n in positions)
    is_known = (times > 0) & (calls > 0)
    if is_known.sum() < least_rows:
        return None
    own, counts = np.log(times[is_known]), np.log(calls[is_known])
    as_mean, as_total = float(own.std()), float((own - counts).std())
    if as_total < _CLEARLY * as_mean:
        return True
    return False if as_mean < _CLEARLY * as_total else None


def offer_totals(table: Table, offered: Sequence[str]) -> str:
    """The advice where no candidate is surely a mean, or "" if one is."""
    parts = [table.names[n] for n in _parts(table)]
    kinds = {header: is_a_total(table, header) for header in parts[:1] or offered}
    if not kinds or False in kinds.values():
        return ""
    header = max(kinds, key=lambda header: bool(kinds[header]))
    contents = table.contents(table.names.index(header))
    whole = quoted("+".join(parts) or header, 200)
    about = f"{whole} ({contents.examples() if parts else advice.about(header, contents)})"
    if kinds[header]:
        return (
            f"{about} is the total of its row's calls, and no mean; give --column {TOTAL}={whole}"
        )
    return (
        f"{about} may be one call's mean, or the total of its row's calls; name it with "
        f"--column service_time=HEADER for the first, or --column {TOTAL}=HEADER for the second"
    )


def problem_of(table: Table) -> InputError | None:
    """A usual header such as "Handle Time" is a total in some exports. A total needs its calls."""
    if TOTAL in table.mapped and not {"answered"} & {*table.fields, *table.mapped}:
        free, answered = table.free_contents(), table.schema.fields.get("answered")
        nearly = [h for h in free if answered and answered.other_words(h) is not None]
        if nearly := [h for h in nearly if not has_word(h, "times", "means")]:
            cause = f"may be {listing(list(map(quoted, nearly)), last='or')}, or the calls offered"
            cure = "name the calls that the total is of with --column answered=HEADER"
            return InputError(cause, field="answered", advice=cure)
    if {"service_time", TOTAL} & {*table.mapped, *table.options.stated}:
        return None
    for column in table.fields.get("service_time", ()):
        if not column.is_own and is_a_total(table, column.header, _SURE_ROWS):
            cure = offer_totals(table, [column.header])
            return InputError("is missing", field="service_time", advice=cure)
    return None
