"""The options of a planner's stages, `forecast`, `plan` and `roster`, and those of `read`."""

import datetime
import difflib
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY
from fractions import Fraction
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from queuectl.errors import InputError, quoted
from queuectl.files.reading.cells.dates import read_calendar, weekday_of
from queuectl.files.reading.cells.moments import moment_of
from queuectl.files.reading.options import ColumnNames
from queuectl.model.durations import DAY, HOUR, Duration
from queuectl.model.forecast import Day
from queuectl.model.numbers import Number, exact
from queuectl.model.roster import (
    DEFAULT_MAX_DAYS_IN_ROW,
    DEFAULT_MIN_REST,
    MAX_DAYS,
    MAX_REST,
    RULE_UNITS,
    Period,
)
from queuectl.model.settings import Settings
from queuectl.model.teams import Routing, Sharing, Team
from queuectl.options.declaring import ARGUMENT, Options, command_options, group, option
from queuectl.options.goals import RealDay
from queuectl.options.queues import argument
from queuectl.options.reading import Calls, Queue, Reading, several
from queuectl.options.searching import Limits, Running
from queuectl.options.tables import AnyTable, FilePath, Table
from queuectl.options.writing import WITH_PAY

DEFAULT_FORECAST_DAYS, MAX_FORECAST_DAYS = 7, 366
_MOST_PRICE = 10**12
_forecast = partial(option, "The forecast")
_dates = partial(option, "The dates")
_site = partial(option, "Shifts and people")
_sharing = partial(option, "Queues that share people")
_trying = partial(option, "Trying the plan")


def _columns(name: str) -> Any:
    return option(
        "Reading files", "FIELD=HEADER", "As --column, for that table.", f"--{name}-column"
    )


@group
class Dates(Reading):
    """The dates that are asked for."""

    from_date: datetime.date | str | None = _dates("DATE", "The first date.", "--from")
    to_date: datetime.date | str | None = _dates("DATE", "The last date.", "--to")
    weeks: int | None = _dates(
        "COUNT",
        "The weeks from the first date, in place of --to.  [default: 1, for needs by weekday]",
        within=(1, MAX_DAYS // 7),
    )

    def period(self) -> Period:
        """Those that the options say."""
        given = {"from": self.from_date, "to": self.to_date}
        calendar = read_calendar(
            [e for e in given.values() if isinstance(e, str)], self.date_format
        )
        dates = [calendar.require(e, k) if isinstance(e, str) else e for k, e in given.items()]
        first, last = (date and datetime.date(date.year, date.month, date.day) for date in dates)
        if self.weeks is not None:
            if first is None or last is not None:
                raise InputError("goes with --from, and in place of --to", field="weeks")
            last = first + datetime.timedelta(7 * self.weeks - 1)
        if first and last and not 0 <= (last - first).days < MAX_DAYS:
            raise InputError(f"must be from {first} to {MAX_DAYS} days after it", field="to")
        return Period(first, last)


@command_options
class ForecastOptions(Dates, Calls):
    """The options of `forecast`."""

    history: Table = argument(
        "At least two weeks of counts for each interval or day or, with `log`, of calls.",
        ARGUMENT,
        is_required=True,
    )
    days: int | None = _forecast(
        "COUNT",
        f"The days after the history.  [default: {DEFAULT_FORECAST_DAYS}]",
        within=(1, MAX_FORECAST_DAYS),
    )
    past: int | None = _forecast(
        "COUNT",
        "Forecast the history's own last days instead, and add the calls that really came.",
        within=(1, 10**5),
    )
    _: KW_ONLY
    as_of: str | datetime.time | None = _forecast(
        "TIME",
        "Forecast the rest of the history's last day, from the calls before this time: 12:00.",
    )
    holidays: str | None = _forecast(
        "CODE", "A country's public holidays, with any subdivision: GB-WLS."
    )
    events: Table | None = _forecast(
        "FILE",
        "Your own days, past and to come: date, name, and optionally factor.",
        is_repeatable=True,
    )
    shape: Table | None = _forecast(
        "FILE", "For daily totals: each time's share, or a shorter history of intervals."
    )
    event_columns: ColumnNames | None = _columns("event")
    shape_columns: ColumnNames | None = _columns("shape")


@group
class Shifts(Reading):
    """The shifts on offer."""

    shifts: Table | None = _site(
        "FILE",
        "The shifts on offer: start, and end or length; optionally name, break, cost, max, days.",
    )
    shift_columns: ColumnNames | None = _columns("shift")


@group
class Routed(Options):
    """How a centre whose queues share people is simulated."""

    routing: Routing | str | None = _sharing(
        None, "Who gets a call, where several are idle.  [default: longest-idle]"
    )
    seed: int | None = _trying("SEED", "The same seed repeats a simulation.  [default: 0]")

    def sharing(self, days: Sequence[Day], teams: Sequence[Team]) -> Sharing:
        """These queues and teams, as the options have them simulated."""
        if self.routing not in (None, *Routing):
            cause = f"must be {' or '.join(Routing)}, got {quoted(self.routing)}"
            raise InputError(cause, field="routing")
        return Sharing(days, teams, Routing(self.routing or Routing.LONGEST_IDLE), self.seed or 0)


@command_options
class _Forecast(Options):
    forecast: Table = argument(
        "The calls in each interval. With shifts and no target, the people `required`.",
        ARGUMENT,
        is_required=True,
    )


@command_options
class PlanOptions(Running, Limits, Routed, Dates, Shifts, RealDay, _Forecast):
    """The options of `plan`."""

    back_room_hours: Duration | None = None
    shifts: Table | None = None
    settings: Settings | None = None
    _: KW_ONLY
    check: bool | None = _trying(None, "Simulate the day, with its queue carried over.")
    replications: int | None = _trying(
        "COUNT", "Days to simulate.  [default: 10 to 400, by its size]", within=(2, 10_000)
    )
    teams: Table | None = _sharing(
        "FILE",
        "Plan all the queues together, for these teams: name, queues, and optionally wage and max. "
        "`Sales, Billing` are equal, and `Billing > Support` is an order of priority.",
    )
    on_duty: Table | None = _sharing(
        "FILE", "With --teams, measure these head counts and choose nothing: time, team, workers."
    )
    team_columns: ColumnNames | None = _columns("team")
    on_duty_columns: ColumnNames | None = _columns("on-duty")


@group
class Staff(Dates, Shifts):
    """The people."""

    people: Table | None = _site(
        "FILE",
        "A row for each person: name, and optionally wage, hours and other rules. A second file "
        "adds its people and its columns.  [default: the names in a rota]",
        is_repeatable=True,
    )
    people_columns: ColumnNames | None = _columns("people")


@command_options
class _Needs(Options):
    needs: Table = argument(
        "With targets, a forecast. Without, the people `required` for each `time` or `shift`.",
        ARGUMENT,
        is_required=True,
    )


@command_options
class RosterOptions(Staff, Routed, RealDay, Limits, _Needs):
    """The options of `roster`."""

    shifts: Table | None = None
    people: Table | None = None
    requests: Table | None = _site(
        "FILE", "Leave and other wishes: name, date, shift, request, weight.", is_repeatable=True
    )
    _: KW_ONLY
    availability: Table | None = _site(
        "FILE",
        "When people can work: a row for each person and day, or a grid.",
        is_repeatable=True,
    )
    min_rest: Duration | None = _site(
        "TIME",
        f"The least rest between two shifts.  [default: {DEFAULT_MIN_REST} between two dates]",
    )
    week_start: str | None = _site("DAY", "The first day of each week's limits.  [default: mon]")
    leave_hours: Duration | None = _site(
        "HOURS",
        "What a day of leave counts towards a week's hours.  [default: its share of the least]",
    )
    max_days_in_row: int | None = _site(
        "COUNT",
        "The most days in a row, for anyone who has no such limit.  "
        f"[default: {DEFAULT_MAX_DAYS_IN_ROW}, unless the people have that column]",
        within=(1, 10**6),
    )
    soft: Mapping[str, Number] | Sequence[str] | str | None = _site(
        "RULE=PRICE",
        "Let a rule bend, at this price for each day, shift, hour or weekend.",
        is_repeatable=True,
    )
    after: Table | None = _site(
        "FILE", "The roster before this one, from which rest, runs and hours go on."
    )
    keep: Table | None = _site("FILE", "An earlier roster, to change as little as possible.")
    as_of: datetime.datetime | datetime.date | str | None = _site(
        "TIME", "With --keep, whatever began before then stays as it is: 2027-03-05T07:00."
    )
    given: Table | None = _site("FILE", "A roster to measure and check, with nothing chosen.")
    share: bool | None = _sharing(
        None, "Everyone answers all the queues in their roles, all through the shift."
    )
    calendars: FilePath | None = option("Output", "DIR", "Write a calendar for each person there.")
    request_columns: ColumnNames | None = _columns("request")
    availability_columns: ColumnNames | None = _columns("availability")
    after_columns: ColumnNames | None = _columns("after")
    keep_columns: ColumnNames | None = _columns("keep")
    given_columns: ColumnNames | None = _columns("given")

    @property
    def staff_list(self) -> Path | None:
        """The first file of people, whose path tells one site's calendars from another's."""
        given = self.people if isinstance(self.people, list | tuple) else [self.people]
        return next((Path(each) for each in given if isinstance(each, str | PathLike)), None)

    def rest(self) -> int:
        """The least rest, in seconds."""
        rest = self.seconds_in(
            "min_rest", DEFAULT_MIN_REST if self.min_rest is None else self.min_rest
        )
        if rest > MAX_REST:
            cause = f"must be from 0 to {MAX_REST // HOUR} hours, as in 11h"
            raise InputError(cause, field="min_rest")
        return round(rest)

    def first_weekday(self) -> int:
        """That of `week_start`, where 0 is Monday."""
        if (weekday := weekday_of(self.week_start or "mon")) is None:
            cause = f"must be a day of the week, as in sun, got {quoted(self.week_start)}"
            raise InputError(cause, field="week_start")
        return weekday

    def hours_of_leave(self) -> Fraction | None:
        """Those of one day."""
        if self.leave_hours is None:
            return None
        if (seconds := self.seconds_in("leave_hours", self.leave_hours)) > DAY:
            raise InputError("is for one day, so it must be at most 24 hours", field="leave_hours")
        return seconds / HOUR

    def now(self) -> datetime.datetime | None:
        """`as_of` on the local clock. A date alone is its first moment."""
        if (given := self.as_of) is None:
            return None
        if self.keep is None:
            raise InputError("goes with --keep, which says what has been worked", field="as_of")
        moment = moment_of(text := given if isinstance(given, str) else given.isoformat())
        if moment and not moment.day:
            raise InputError("needs a date too, as in 2027-03-05T07:00", field="as_of")
        day = moment.day if moment else text
        date = read_calendar([day], self.date_format).require(day, "as_of")
        now = datetime.datetime.combine(date, datetime.time())
        now += datetime.timedelta(seconds=moment.seconds if moment else 0)
        if moment and moment.offset is not None and self.zone:
            stated = datetime.timezone(datetime.timedelta(seconds=moment.offset))
            return now.replace(tzinfo=stated).astimezone(self.zone).replace(tzinfo=None)
        return now

    def prices(self) -> dict[str, Fraction]:
        """Each soft rule's price, from a mapping or from texts such as `max_hours=30`."""
        if isinstance(self.soft, Mapping):
            pairs: list[tuple[str, Number]] = list(self.soft.items())
        else:
            pairs = [text.partition("=")[::2] for text in several(self.soft)]
        prices: dict[str, Fraction] = {}
        for written, price in pairs:
            name = _rule_named(written)
            if isinstance(price, str) and not (price := self.numerals.plain("soft", price)):
                raise InputError(f"needs a price, as in {name}=10", field="soft")
            if (amount := exact("soft", price)) > _MOST_PRICE:
                cause = f"the price of {name} must be from 0 to {_MOST_PRICE:,}"
                raise InputError(cause, field="soft")
            if prices.setdefault(name, amount) != amount:
                raise InputError(f"{name} has two prices", field="soft")
        return prices


@command_options
class RosterKeywords(RosterOptions):
    """Those of `roster` in the library, which writes files only where it is told to."""

    _: KW_ONLY
    output: FilePath | Sequence[FilePath] | None = option(
        "Output",
        "FILE",
        "Write the roster there too. The ending says the format.",
        is_repeatable=True,
    )
    with_pay: bool | None = option("Output", None, WITH_PAY)


def _rule_named(written: str) -> str:
    if (name := written.strip().lower().replace("-", "_")) in RULE_UNITS:
        return name
    close = difflib.get_close_matches(name, RULE_UNITS, 1)
    advice = f"did you mean {close[0]}?" if close else f"they are {', '.join(RULE_UNITS)}"
    raise InputError(f"{quoted(written)} is not among the rules; {advice}", field="soft")


Kind = Literal["forecast", "needs", "people", "shifts", "requests", "availability", "rota"]


@command_options
class ReadTableOptions(Staff, Queue):
    """The options of the command `read`, which is `read_table` in the library."""

    table: Table = argument(
        "A forecast, a log of calls, any other table of instances, or a list for `roster`.",
        ARGUMENT,
        is_required=True,
    )
    _: KW_ONLY
    kind: Kind | None = option("The table", None, "What it is.  [default: by the file]", "--as")
    needs: Table | None = _site("FILE", "The needs of the run that it is for.", is_repeatable=True)


@command_options
class InstancesOptions(Queue):
    """The options of `read` in the library."""

    table: AnyTable = argument(
        "A row for each instance. With None, the keywords are the one row.",
        ARGUMENT,
        is_required=True,
    )
    _: KW_ONLY
    dedicated: bool | None = option("", None, "Whether workers may outnumber the capacity.")
