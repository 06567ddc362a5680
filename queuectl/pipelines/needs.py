"""The needs of a roster: people for each shift, or else people or calls for each time of day."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from queuectl.errors import InputError, quoted
from queuectl.files.formats.sources import Source
from queuectl.files.reading.account import UNUSED
from queuectl.files.reading.columns.headers import ColumnNames, Headers
from queuectl.files.reading.columns.vocabulary import plain, role_of, usual_field
from queuectl.files.reading.days import DayRows, days_of, opening_of, require_date, require_times
from queuectl.files.reading.instances import InstanceReader
from queuectl.files.reading.lists.context import Known
from queuectl.files.reading.lists.entries import ListTable, located
from queuectl.files.reading.lists.names import Names
from queuectl.files.reading.lists.needs import read_needs
from queuectl.files.reading.lists.shift_times import Opening
from queuectl.files.reading.lists.unknown import Columns
from queuectl.files.reading.options import ReadOptions
from queuectl.files.reading.rows import Row
from queuectl.files.reading.weekly import Weeks
from queuectl.model.cells import cell_text
from queuectl.model.forecast import Day
from queuectl.model.people import Person
from queuectl.model.plan import DayGoal
from queuectl.model.roster import RosterProblem, ShiftNeed
from queuectl.model.words import listing
from queuectl.pipelines.days import PlanPipeline
from queuectl.pipelines.inputs import Inputs, Table
from queuectl.pipelines.keywords import Keywords
from queuectl.pipelines.lists import open_list
from queuectl.planning.rostering.problem import require_small

_HEAD_COUNT_FIELDS = ("required", "minimum", "under_cost", "over_cost")
_OF_AN_EXPORT = ("arrivals", "service_time")


def shared_columns(given: Keywords) -> ColumnNames:
    """The user's word on the needs' columns, as a table by time of day takes it."""
    renamed = {"role": "queue", "weekday": "date"}
    columns = (given.get("columns") or {}).items()
    return {renamed.get(plain(k), k): headers for k, headers in columns if plain(k) != "shift"}


class NeedsTables:
    """The tables of needs, which are `lists` if they are by shift.

    Once they are read, `places` has the first row of each role.
    """

    def __init__(
        self, inputs: Inputs, table: Table, given: Keywords, options: ReadOptions, goal: DayGoal
    ) -> None:
        self._inputs, self._goal, self.places = inputs, goal, dict[str, str]()
        sources, self.lists, self._days = inputs.sources(table, "needs"), [], list[DayRows]()
        is_by_shift, role = _survey(sources[0], given, options, goal)
        self._has_roles = has_roles = bool(role) and not goal.targets.are_set
        if is_by_shift:
            self.lists = [open_list(inputs, "needs", each, given, options) for each in sources]
            if goal.back_room_hours or goal.targets.shrinkage:
                name = "back_room_hours" if goal.back_room_hours else "shrinkage"
                raise InputError(
                    "needs people for each time of day, not for each shift", field=name
                )
            return
        options = PlanPipeline.reading(options, goal, has_shifts=True)
        options = replace(options, extra_fields=() if goal.targets.are_set else _HEAD_COUNT_FIELDS)
        if role:
            headers = Headers({**options.headers.mapped, "queue": [role]})
            options = replace(options, headers=headers, queues_are_roles=has_roles)
        self._reader = InstanceReader(sources, options, inputs.note)
        rows = (row for block in self._reader for row in block)
        self._days = days_of(rows, may_pause=has_roles)

    @property
    def labels(self) -> list[str]:
        """The roles or queues that the needs name."""
        cells = [cell.strip() for table in self.lists for cell in table.cells_of("role")]
        cells += [stamp.queue for day in self._days if (stamp := day.rows[0].stamp)]
        return list(filter(None, dict.fromkeys(cells)))

    def understanding(self) -> Iterator[Columns]:
        """The columns of each table. One that has calls is an export, with figures to spare."""
        yield from (table.understanding() for table in self.lists)
        rows = [row for day in self._days for row in day.rows]
        for label, uses in self._reader.column_uses.items() if rows else ():
            own = [row for row in rows if row.source == label]
            cells = {
                use.column: [cell_text(r.columns.get(use.column)) for r in own] for use in uses
            }
            fields = {use.column: use.meaning for use in uses if use.meaning != UNUSED}
            fields |= {name: "label" for name in cells if role_of(name) == "label"}
            is_export = any(
                usual_field(name) in _OF_AN_EXPORT or name == "status" for name in cells
            )
            only_links = is_export or self._goal.targets.are_set
            yield Columns(label, "needs", "--column", cells, fields, only_links)

    def opening(self, weeks: Weeks) -> Opening | None:
        """The hours of needs by time of day."""
        return None if self.lists else opening_of(self._dated_days(weeks))

    def read(self, known: Known, weeks: Weeks) -> Sequence[ShiftNeed] | Sequence[Day]:
        """The needs, in which each queue is a role so far."""
        if not self.lists:
            return self._dated_days(weeks)
        needs = read_needs(self.lists, known, weeks)
        self.places = {need.role: need.place for need in needs[::-1]}
        return needs

    def _dated_days(self, weeks: Weeks) -> list[Day]:
        found: dict[tuple[datetime.date, str], Day] = {}
        roles = Names(self.labels, "roles")
        for each in self._days:
            if each.error:
                raise each.error
            require_times(each)
            day, row = each.day(), each.rows[0]
            self.places.setdefault(role := roles.find(day.queue) or "", row.place)
            with located(row.place):
                dates = _dates_of(day, row, weeks, self._reader.options)
            for date in dates:
                if earlier := found.get((date, role)):
                    names = listing([earlier.name, day.name])
                    raise row.error("date", f"{names} are the same day; keep one of them")
                found[date, role] = _in_role(replace(day, date=date, weekday=date.weekday()), role)
            require_small(len({date for date, _ in found}))
        return [found[key] for key in sorted(found, key=lambda key: key[0])]

    def with_people(self, problem: RosterProblem) -> RosterProblem:
        """A lone queue that nobody has as a role is everyone's. Several need roles."""
        days, roles = [each for each in problem.needs if isinstance(each, Day)], problem.roles
        held = {role for person in problem.people for role in person.roles}
        if days and held and self._reader.options.pool:
            self._require_every_queue(problem.people)
        if not (days and roles) or held & set(roles) or (held and self._has_roles):
            return problem
        if len({day.role for day in days}) == 1:
            return replace(problem, needs=[_in_role(day, "") for day in days])
        if held or self._has_roles:
            return problem
        raise InputError(
            f"there are {listing(list(map(quoted, roles)))}, but nobody has a role; give the "
            "people a column roles, or --pool to add the queues up",
            field="queue",
            place=self.places[roles[-1]],
        )

    def _require_every_queue(self, people: Sequence[Person]) -> None:
        """Queues may be added up only if the people's roles do not keep them apart."""
        apart = InstanceReader(self._reader.sources, replace(self._reader.options, pool=False))
        stamps = (stamp for block in apart for stamp in block.stamps or () if stamp)
        queues = list(dict.fromkeys(stamp.queue for stamp in stamps if stamp.queue))
        lacks = [
            (person, [queue for queue in queues if not Names(person.roles, "roles").has(queue)])
            for person in people
        ]
        if all(own == queues for _, own in lacks):
            return
        for person, own in lacks:
            if own:
                raise InputError(
                    f"{person.name} does not have {listing(list(map(quoted, own)))}, but with "
                    "--pool anyone answers any call",
                    field="roles",
                    place=person.place,
                    advice="leave --pool out, or give everyone all the queues",
                )


def _survey(
    source: Source, given: Keywords, options: ReadOptions, goal: DayGoal
) -> tuple[bool, str]:
    """Whether a table has people for each shift, and the header of its roles, if it has any."""
    mapped = {plain(field): headers for field, headers in (given.get("columns") or {}).items()}
    own: ColumnNames = {field: mapped[field] for field in ("shift", "role") if field in mapped}
    with suppress(InputError):
        table = ListTable(source, "needs", options, lambda note: None, "--column", own)
        headers = {field: header for header, field in table.fields().items()}
        is_timed = "time" in mapped or any(
            "time" in (options.headers.field(h), role_of(h)) for h in table.columns
        )
        has_shifts = "shift" in headers or not (is_timed or table.has_times())
        has_queues = goal.targets.are_set and "queue" in map(role_of, table.columns)
        role = "" if has_queues or "queue" in mapped or options.pool else headers.get("role", "")
        return has_shifts and not (is_timed or goal.targets.are_set), role
    return False, ""


def _dates_of(day: Day, row: Row, weeks: Weeks, options: ReadOptions) -> list[datetime.date]:
    """A day's own date, or else those of its weekday. With neither, `--from` gives all."""
    if day.date is None and day.weekday is not None:
        return weeks.dates_of([day.weekday])
    if weeks.first and not (row.stamp and row.stamp.day):
        return weeks.dates_of(range(7))
    return weeks.dated([require_date(row, options)])


def _in_role(day: Day, role: str) -> Day:
    return replace(day, intervals=[replace(each, role=role) for each in day.intervals])
