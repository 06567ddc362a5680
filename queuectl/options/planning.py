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
from queuectl.files.reading.cells.dates import read_calendar
from queuectl.files.reading.options import ColumnNames
from queuectl.model.durations import DAY, HOUR, Duration
from queuectl.model.numbers import Number, exact
from queuectl.model.roster import (
    DEFAULT_MAX_DAYS_IN_ROW,
    DEFAULT_MIN_REST,
    MAX_DAYS,
    RULE_UNITS,
    Weeks,
)
from queuectl.model.settings import Settings
from queuectl.options.declaring import ARGUMENT, Options, command_options, group, option
from queuectl.options.goals import RealDay
from queuectl.options.queues import argument
from queuectl.options.reading import Calls, Queue, Reading, several
from queuectl.options.searching import Limits, Running
from queuectl.options.tables import AnyTable, FilePath, Table

DEFAULT_FORECAST_DAYS, MAX_FORECAST_DAYS = 7, 366
_MOST_REST, _MOST_PRICE = 7 * DAY, 10**12
_forecast = partial(option, "The forecast")
_site = partial(option, "Shifts and people")
_trying = partial(option, "Trying the plan")


def _columns(name: str) -> Any:
    return option(
        "Reading files", "FIELD=HEADER", "As --column, for that table.", f"--{name}-column"
    )


@command_options
class ForecastOptions(Calls):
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


@command_options
class _Forecast(Options):
    forecast: Table = argument(
        "The calls in each interval. With shifts and no target, the people `required`.",
        ARGUMENT,
        is_required=True,
    )


@command_options
class PlanOptions(Running, Limits, Shifts, RealDay, _Forecast):
    """The options of `plan`."""

    back_room_hours: Duration | None = None
    shifts: Table | None = None
    settings: Settings | None = None
    _: KW_ONLY
    check: bool | None = _trying(None, "Simulate the day, with its queue carried over.")
    replications: int | None = _trying(
        "COUNT", "Days to simulate.  [default: 10 to 400, by its size]", within=(2, 10_000)
    )
    seed: int | None = _trying("SEED", "The same seed repeats a check or a replay.  [default: 0]")


@group
class Team(Shifts):
    """The people, and the dates that they are rostered for."""

    people: Table | None = _site(
        "FILE",
        "A row for each person: name, and optionally wage, hours and other rules. A second file "
        "adds its people and its columns.  [default: the names in a rota]",
        is_repeatable=True,
    )
    from_date: datetime.date | str | None = _site(
        "DATE", "The first date, for needs by weekday.", "--from"
    )
    weeks: int | None = _site(
        "COUNT", "The weeks from then.  [default: 1]", within=(1, MAX_DAYS // 7)
    )
    people_columns: ColumnNames | None = _columns("people")

    def period(self) -> Weeks:
        """The weeks that are asked for."""
        first = self.from_date
        if isinstance(first, str):
            first = read_calendar([first], self.date_format).require(first, "from")
        return Weeks(first and datetime.date(first.year, first.month, first.day), self.weeks)


@command_options
class _Needs(Options):
    needs: Table = argument(
        "With targets, a forecast. Without, the people `required` for each `time` or `shift`.",
        ARGUMENT,
        is_required=True,
    )


@command_options
class RosterOptions(Team, RealDay, Limits, _Needs):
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
        "TIME", f"The least rest between one person's shifts.  [default: {DEFAULT_MIN_REST}]"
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
    given: Table | None = _site("FILE", "A roster to measure and check, with nothing chosen.")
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
        if rest > _MOST_REST:
            cause = f"must be from 0 to {_MOST_REST // HOUR} hours, as in 11h"
            raise InputError(cause, field="min_rest")
        return round(rest)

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


def _rule_named(written: str) -> str:
    if (name := written.strip().lower().replace("-", "_")) in RULE_UNITS:
        return name
    close = difflib.get_close_matches(name, RULE_UNITS, 1)
    advice = f"did you mean {close[0]}?" if close else f"they are {', '.join(RULE_UNITS)}"
    raise InputError(f"{quoted(written)} is not among the rules; {advice}", field="soft")


Kind = Literal["forecast", "needs", "people", "shifts", "requests", "availability", "rota"]


@command_options
class ReadTableOptions(Team, Queue):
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
