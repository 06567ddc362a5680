"""Our own saved rosters as rotas: JSON, and the workbook, which may have been edited by hand."""

import datetime
import json
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from queuectl.errors import InputError, located
from queuectl.files.formats.detect import workbook_sheets_of
from queuectl.files.formats.memory import memory_source
from queuectl.files.formats.records import Sheet
from queuectl.files.formats.sources import Source
from queuectl.files.reading.lists.rotas import RotaRows
from queuectl.model.roster import DAYS_SHEET, GRID_SHEET, LIST_SHEET, PEOPLE_SHEET

_LARGEST_JSON = 1 << 27  # bytes, which is more than the largest roster takes


class SavedRoster(NamedTuple):
    """The `sources` that each have a whole rota: a workbook's grid and list, or else just one.

    A roster of ours also says its `dates`, and the `counts` for each person and date.
    """

    sources: list[Source]
    dates: list[datetime.date]
    counts: Counter[object]

    def edited(self, rotas: list[RotaRows], warn: Callable[[str], None]) -> RotaRows:
        """The one of its rotas that has been changed, if they differ. By default it is the grid."""
        grid, listed = rotas[0], rotas[-1]
        if {each[:7] for each in grid.shifts} != {each[:7] for each in listed.shifts}:
            grid_holds, list_holds = (_counts(each) == self.counts for each in (grid, listed))
            if not (grid_holds or list_holds):
                raise InputError(
                    f"the sheets {GRID_SHEET} and {LIST_SHEET} have both been changed, and differ; "
                    "delete the one that is not meant"
                )
            read, other = (GRID_SHEET, LIST_SHEET) if list_holds else (LIST_SHEET, GRID_SHEET)
            warn(f"the sheet {read} is read, and differs from the sheet {other}")
            grid = grid if list_holds else listed
        return grid._replace(dates={*self.dates, *grid.dates})


def saved_roster(source: Source) -> SavedRoster:
    """What a file holds, if we wrote it. Any other file is its own one source."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        if source.sheet is None and source.path.stat().st_size <= _LARGEST_JSON:
            saved = json.loads(source.path.read_bytes())
            dates = [datetime.date.fromisoformat(day["date"]) for day in saved.get("days", ())]
            rows = memory_source(list(saved["assignments"]), source.label)
            return SavedRoster([rows], dates, Counter())
    with located(source.label):
        sheets = {sheet.name: sheet for sheet in workbook_sheets_of(source)}
        if not {GRID_SHEET, DAYS_SHEET, PEOPLE_SHEET} <= sheets.keys():
            return SavedRoster([source], [], Counter())
        counts: Counter[object] = Counter(_column_by_first(sheets[PEOPLE_SHEET], "shifts"))
        days = _column_by_first(sheets[DAYS_SHEET], "people")
        dates = [datetime.date.fromisoformat(text[:10]) for text in days]
        counts.update(dict(zip(dates, days.values(), strict=True)))
    own = [sheets[name] for name in (GRID_SHEET, LIST_SHEET) if name in sheets]
    return SavedRoster([replace(source, sheet=sheet) for sheet in own], dates, counts)


def _column_by_first(sheet: Sheet, name: str) -> dict[str, int]:
    try:
        header, *rows = [cells for _, cells in sheet.lines()] if sheet.lines else []
        return {cells[0]: int(float(cells[header.index(name)])) for cells in rows}
    except (ValueError, IndexError):
        raise InputError(f"the sheet {sheet.name} is not as it was written; delete it") from None


def _counts(rota: RotaRows) -> Counter[object]:
    """The shifts of each person, and the people of each date."""
    dates = (date for _, date in {(each.name, each.date) for each in rota.shifts})
    return Counter([*(each.name for each in rota.shifts), *dates])
