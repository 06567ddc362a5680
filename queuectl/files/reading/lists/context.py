"""What the readers of a roster's lists share: the shifts that they name, and their dates."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

from queuectl.errors import InputError
from queuectl.files.reading.lists.entries import Entry, ListTable, located
from queuectl.files.reading.lists.names import Names
from queuectl.model.people import Person
from queuectl.model.shifts import ShiftKind

_MOST_MONEY = 10**12


class Known:
    """What the other tables have said so far. A list that is read alone knows of none."""

    def __init__(
        self,
        kinds: Sequence[ShiftKind] | None = None,
        shifts: ListTable | None = None,
        people: ListTable | None = None,
    ) -> None:
        codes, days_off = _codes(shifts, {k.name for k in kinds or ()}) if shifts else ({}, [])
        names = {name.strip() for name in people.cells_of("name")} if people else set()
        self._person_codes = _codes(people, names)[0] if people else {}
        self.shift_names = Names(
            None if kinds is None else (k.name for k in kinds), "shifts", codes
        )
        self.rest_codes = Names(days_off, "days off")
        self.kinds = [self._with_not_next(kind) for kind in kinds or ()]
        self.people: dict[str, Person] = {}
        self.person_names = Names(None, "people")
        self.roles: Sequence[str] = ()
        self.dates: Sequence[datetime.date] = ()
        self.zone: datetime.tzinfo | None = None

    def _with_not_next(self, kind: ShiftKind) -> ShiftKind:
        with located(kind.place):
            cells = (self.shift_names.listed("not_next", cell) for cell in kind.not_next)
            return replace(kind, not_next=tuple(name for cell in cells for name, _ in cell))

    def learn_people(self, people: Sequence[Person]) -> None:
        """From now on, a name must be one of these."""
        self.people = {person.name: person for person in people}
        self.person_names = Names(self.people, "people", self._person_codes)

    def dates_around(self) -> list[datetime.date]:
        """The dates on which a grid that overlaps the roster could start, the likeliest first."""
        earlier = (
            [self.dates[0] - datetime.timedelta(n) for n in range(1, 32)] if self.dates else []
        )
        return [*self.dates[:1], *earlier[:6], *self.dates[1:], *earlier[6:]]


def _codes(table: ListTable, names: Collection[str]) -> tuple[dict[str, str], list[str]]:
    """The name that each code or second name in a table stands for, and those that have none."""
    columns = [table.columns[h] for h, field in table.fields().items() if field in ("name", "code")]
    meanings, days_off = defaultdict(set), list[str]()
    for cells in zip(*columns, strict=True):
        texts = [cell.strip() for cell in cells if cell.strip()]
        if (name := next((text for text in texts if text in names), None)) is None:
            days_off += texts
        for text in texts if name else ():
            meanings[text].add(name)
    return {code: str(own.pop()) for code, own in meanings.items() if len(own) == 1}, days_off


def money(entry: Entry, name: str) -> Fraction | None:
    """A field that is an amount of money."""
    if (amount := entry.number(name)) is not None and amount > _MOST_MONEY:
        raise InputError(f"is above the limit of {_MOST_MONEY:,}", field=name)
    return amount
