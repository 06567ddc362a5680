"""Reading the staff list, from one file or several: each person's wage, roles and contract."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any

from queuectl.errors import InputError, Place, located, quoted
from queuectl.files.reading.cells.days import date_texts
from queuectl.files.reading.cells.hours import parts_of, without_hours
from queuectl.files.reading.cells.marks import mark_of
from queuectl.files.reading.cells.names import Names, folded
from queuectl.files.reading.cells.words import has_word, plain, words
from queuectl.files.reading.lists.entries import Entry, Known, entries_of
from queuectl.files.reading.lists.roles import roles_of
from queuectl.files.reading.lists.values import Values
from queuectl.files.reading.table import Table
from queuectl.model.people import Person
from queuectl.model.words import listing

_FACTORS = 0.5, 2.0  # wages that are mostly in this range are factors, so an empty one is 1
_LONGEST_STATUS = 3  # words


@dataclass
class _Member:
    """All that the files say of one person, who is first named in an `entry`."""

    entry: Entry
    ids: list[str]
    rules: dict[str, Any] = field(default_factory=dict)
    is_away: bool = False


def find_status(table: Table) -> None:
    """Take the column that says who is at work, and who is away or has left, if there is one."""
    for position in table.free if "status" not in table.fields else ():
        values, header = table.contents(position).values, table.names[position]
        statuses = {_is_away(cell) for cell in values if mark_of(cell) is None}
        is_named = has_word(header, "status") and not has_word(header, "leave", "negations")
        if (True in statuses and None not in statuses and (is_named or False in statuses)) or (
            plain(header) in words("status") and values and None not in statuses
        ):
            table.take("status", position)


def _is_away(status: str) -> bool | None:
    """What a status says, or None if it is none."""
    if (mark := mark_of(status)) is not None:
        return not mark
    if len(status.split()) > _LONGEST_STATUS or has_word(status, "doubts"):
        return None
    if has_word(status, "leave", "gone"):
        return True
    return False if has_word(status, "present") else None


def read_people(
    tables: Sequence[Table], marked: Mapping[Table, Table], known: Known
) -> tuple[list[Person], Names]:
    """Everyone, and their names by their ids. A table's roles may be `marked` in a long one."""
    members = _Members()
    for table in tables:
        entries = list(entries_of([table]))
        cells = table.texts_of("available", "unavailable")
        days = date_texts(without_hours(part) for cell in cells for part in parts_of(cell))
        values = Values(known, table.calendar(days, known.dates))
        _judge_lone_names(entries)
        for entry, roles in zip(entries, roles_of(entries, marked.get(table), known), strict=True):
            own: dict[str, Any] = {"roles": tuple(roles)} if roles else {}
            if any(roles.values()):
                own["priorities"] = tuple(roles.values())
            with located(entry.place):
                members.add(entry, values.of(entry) | own)
    if not members.all:
        raise InputError("has no people", place=tables[0].source.label)
    _judge_empty_wages(members.all)
    people = list(members.people())
    ids = {i: p.name for m, p in zip(members.all, people, strict=True) for i in m.ids}
    names = Names((person.name for person in people), "people", ids)
    pairs = zip(people, members.all, strict=True)
    return [_with_colleagues(p, m.entry, names) for p, m in pairs], Names((), "people", ids)


def _with_colleagues(person: Person, entry: Entry, names: Names) -> Person:
    """The person with names in place of the cells of `not_with`. Some may have left."""
    found = []
    for written in (name for cell in person.not_with for name in names.several(cell)):
        if (name := names.find(written)) is None:
            with located(person.place):
                names.refuse_a_slip("not_with", written)
            entry.table.ledger.remark(f"{quoted(written)} is no longer among the people")
        elif name == person.name:
            raise InputError("has the person's own name", field="not_with", place=person.place)
        else:
            found.append(name)
    return replace(person, not_with=tuple(found)) if person.not_with else person


class _Members:
    """Joins rows by their id, or else by their name. Two ids are two people."""

    def __init__(self) -> None:
        self.all: list[_Member] = []
        self._by_id: dict[str, _Member] = {}
        self._by_name: dict[str, list[_Member]] = defaultdict(list)
        self._rows: dict[tuple[str, int], Place] = {}

    def add(self, entry: Entry, rules: dict[str, Any]) -> None:
        member = self._find(entry) or _Member(entry, [])
        if member.entry is entry:
            self.all.append(member)
            self._by_name[folded(entry.person)].append(member)
        earlier = self._rows.setdefault((entry.table.source.label, id(member)), entry.place)
        if earlier != entry.place:
            raise InputError(f"{quoted(entry.person)} is already in {earlier.last}", field="name")
        if own := entry.text("person_id"):
            self._by_id[folded(own)] = member
            member.ids.append(own)
        for name, value in rules.items():
            if member.rules.setdefault(name, value) != value:
                raise InputError(f"differs from that in {member.entry.place}", field=name)
        if (status := entry.text("status")) and _is_away(status) is None:
            cause = f"must say whether they are at work, as active or left do, got {quoted(status)}"
            raise InputError(cause, field="status")
        if status and _is_away(status):
            member.is_away = True
            entry.table.ledger.remark(f"{quoted(entry.person)} gets no shifts, as {quoted(status)}")

    def _find(self, entry: Entry) -> _Member | None:
        own = folded(entry.text("person_id"))
        by_id = self._by_id.get(own)
        if by_id:
            # With two names in one file, the column is no id, or starts again on each sheet.
            is_same_file = by_id.entry.table.source is entry.table.source
            is_renamed = folded(by_id.entry.person) != folded(entry.person)
            return None if is_same_file and is_renamed else by_id
        named = [each for each in self._by_name[folded(entry.person)] if not (own and each.ids)]
        if len(named) > 1:
            cause = f"{quoted(entry.person)} is the name of {len(named)} people; give the id too"
            raise InputError(cause, field="name")
        return named[0] if named else self._by_id.get(folded(entry.person))

    def people(self) -> Iterator[Person]:
        """Two of one name are each called with their id."""
        counts = Counter(folded(member.entry.person) for member in self.all)
        for member in self.all:
            name = str(member.entry.person)
            with located(member.entry.place):
                is_shared = counts[folded(name)] > 1 and member.ids
                yield _person(f"{name} ({member.ids[0]})" if is_shared else name, member)


def _person(name: str, member: _Member) -> Person:
    rules = dict(member.rules)
    for least, low in rules.items():
        high = rules.get(most := least.replace("min_", "max_"))
        if least != most and high is not None and low > high:
            raise InputError(f"{float(low):g} is above {most}, {float(high):g}", field=least)
    if "overtime_after" in rules and "overtime_rate" not in rules:
        raise InputError("is missing; overtime_after needs it, as in 1.5", field="overtime_rate")
    if (
        "overtime_rate" in rules
        and "overtime_after" not in member.entry.table.fields.keys() | rules
    ):
        raise InputError("is missing; overtime_rate needs it, as in 40", field="overtime_after")
    if (limits := rules.get("shifts")) is not None:
        weekly = {shift: most for (shift, is_weekly), most in limits.items() if is_weekly}
        in_all = {shift: most for (shift, is_weekly), most in limits.items() if not is_weekly}
        rules["shifts"], rules["weekly_shifts"] = dict.fromkeys(weekly) | in_all, weekly or None
    if member.is_away:
        rules = {k: v for k, v in rules.items() if not k.startswith("min_")}
        rules |= {"available": {}, "max_days_off_in_row": None}
    return Person(name, member.entry.place, **rules)


def _judge_lone_names(entries: Sequence[Entry]) -> None:
    """Among rows that say more, one with only a name may be a heading or a footer."""
    lone = [entry for entry in entries if entry.cells.keys() == {"name"}]
    others = [entry for entry in entries if len(entry.cells) > 1]
    if not others or len(lone) > len(others):
        return
    longest = max(len(entry.text("name").split()) for entry in others)
    for entry in lone:
        name = quoted(entry.person, 80)
        if len(entry.person.split()) > max(longest + 1, 2):
            cure = "delete the line, or if it is a person's, fill another of its cells"
            raise InputError(
                f"{name} looks like no name", field="name", place=entry.place, advice=cure
            )
        entry.table.ledger.remark(f"{entry.place.last} has only {name}, a person with no rules")


def _judge_empty_wages(members: Sequence[_Member]) -> None:
    unpaid = [each.entry for each in members if "wage" not in each.rules and not each.is_away]
    wages = [wage for each in members if (wage := each.rules.get("wage"))]
    if not (unpaid and wages):
        return
    if not _FACTORS[0] <= (usual := median(wages)) <= _FACTORS[1]:
        raise InputError(
            f"is empty, among wages of about {float(usual):g}; write it, or 0 for unpaid work",
            place=unpaid[0].place,
            field="wage",
        )
    rows = listing([entry.place.last for entry in unpaid])
    unpaid[0].table.ledger.remark(f"wage is empty in {rows}, so it is 1 there")
