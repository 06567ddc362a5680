"""Every flag that more than one command has, declared once. Each is named as the library's keyword.

Values stay text here, so that they are kept exactly and checked as a file's are. A flag that is not
given is None.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from queuectl.cli.frame import Pool
from queuectl.cli.help import TopicOption
from queuectl.cli.output import Destinations
from queuectl.errors import InputError, quoted
from queuectl.files.reading.fields import flag_of
from queuectl.model.durations import TIME_UNITS
from queuectl.model.roster import DEFAULT_MAX_DAYS_IN_ROW, DEFAULT_MIN_REST
from queuectl.model.settings import PAPER_ONLY, Method, Model, SearchOrder, Settings, Shaving
from queuectl.pipelines.keywords import Keywords, settings_of

Command = Callable[..., Any]

CALLS = "arrivals interval service_time"
RATES = "arrival_rate service_rate"
ROOM = "patience switch_time capacity"
FIELDS = f"{CALLS} workers back_room_min {ROOM} {RATES} name"
READING = (
    "columns ignore_column time_unit sheet log pool date_format clock header_row encoding decimal"
)
TARGETS = (
    "service_level max_wait max_blocking max_abandonment max_occupancy shrinkage surge target_time"
)
DAY = "per floor standby"
METHODS = "method compare model shaving dominance search_order dedicated"
LIMITS = "time_limit gap"
SOLVING = f"{FIELDS} target_time {METHODS} {LIMITS} {READING} form output bom"
GIVEN = "policy call_at release_at"
OUTPUT = "form output bom"
RUNNING = "jobs scheduler"
_COMPARED = (Method.P1, Method.CP, Method.HYBRID)


def _pairs(
    context: click.Context, flag: click.Parameter, pairs: Sequence[str]
) -> dict[str, list[str]]:
    mapped: dict[str, list[str]] = {}
    for pair in pairs:
        name, sign, header = pair.partition("=")
        if not sign:
            raise InputError(f"must be FIELD=HEADER, got {quoted(pair)}", field=flag.opts[0][2:])
        mapped.setdefault(name, []).append(header)
    return mapped


def _flag(metavar: str | None, text: str, *names: str, **more: Any) -> dict[str, Any]:
    return {"metavar": metavar, "help": text, "names": names, **more}


_switch = partial(_flag, None, is_flag=True)
_columns = partial(_flag, "FIELD=HEADER", multiple=True, callback=_pairs)
_file = partial(_flag, "FILE", type=click.Path(readable=False))


def _choice(kind: type[Model | Shaving | SearchOrder], default: str, text: str) -> dict[str, Any]:
    return _flag(
        None, f"{text}  [default: {default}]", type=click.Choice([each.value for each in kind])
    )


_TOPICS: dict[str, dict[str, dict[str, Any]]] = {
    "The queue (each overrides a column of the file)": {
        "arrivals": _flag("NUMBER", "Calls in each --interval."),
        "interval": _flag(
            "TIME",
            "The time that calls are counted over: 5m, 1h.  [default: the step between rows]",
        ),
        "service_time": _flag("TIME", "Mean service: 4m, 240s, 0:04:00."),
        "workers": _flag("COUNT", "Workers in both rooms together."),
        "back_room_min": _flag("NUMBER", "Least average number of workers in the back room."),
        "patience": _flag(
            "TIME", "Mean time until a waiting customer gives up: 5m.  [default: never]"
        ),
        "switch_time": _flag(
            "TIME", "Back-room work lost by a trip to the front and back: 1m.  [default: none]"
        ),
        "capacity": _flag(
            "COUNT", "Most customers present, those in service included.  [default: no limit]"
        ),
        "arrival_rate": _flag("RATE", "Arrivals in a unit of time, in place of --arrivals."),
        "service_rate": _flag(
            "RATE", "Customers that one worker serves in that unit, in place of --service-time."
        ),
        "name": _flag("TEXT", "A name for the instance."),
    },
    "Targets": {
        "service_level": _flag(
            "80/20s", "Answer this share of the calls offered within this time."
        ),
        "max_wait": _flag("TIME", "The longest average wait: 20s."),
        "max_blocking": _flag("SHARE", "The most turned away: 0.05, or 5%."),
        "max_abandonment": _flag("SHARE", "The most who give up, of the calls offered."),
        "max_occupancy": _flag(
            "SHARE", "The most time serving, as a share of the workers less --back-room-min."
        ),
        "shrinkage": _flag("SHARE", "Paid time in neither room, such as 30%."),
        "surge": _flag("SHARE", "Meet the targets even with this many more calls: 10%."),
        "target_time": _flag(
            "TIME", "Report the share of the calls offered that are answered within this time."
        ),
    },
    "Shifts and people": {
        "shifts": _file(
            "The shifts on offer: start, and end or length; optionally name, break, cost, max, "
            "days."
        ),
        "back_room_hours": _flag(
            "HOURS", "The back-room work to get done on each day.  [default: 0]"
        ),
        "people": _file("A row for each person: name, and optionally wage, hours and other rules."),
        "requests": _file("Days off and other wishes: name, date, shift, request, weight."),
        "min_rest": _flag(
            "TIME", f"The least rest between one person's shifts.  [default: {DEFAULT_MIN_REST}]"
        ),
        "max_days_in_row": _flag(
            "COUNT",
            "The most days in a row, for anyone who has no such limit.  "
            f"[default: {DEFAULT_MAX_DAYS_IN_ROW}, unless the people have that column]",
            type=int,
        ),
        "keep": _file("An earlier roster, to change as little as possible."),
        "after": _file("The roster before this one, from which rest, runs and hours go on."),
        "given": _file("A roster to measure and check, with nothing chosen."),
        "availability": _file("When people can work: a row for each person and day, or a grid."),
        "soft": _flag(
            "RULE=PRICE",
            "Let a rule bend, at this price for each day, shift, hour or weekend. Repeatable.",
            multiple=True,
        ),
        "from_date": _flag("DATE", "The first date, for needs by weekday.", "--from"),
        "weeks": _flag("COUNT", "The weeks from then.  [default: 1]", type=int),
        **{
            f"{name}_columns": _columns(f"As --column, for {table}.", f"--{name}-column")
            for name, table in (
                ("request", "the requests"),
                *((name, f"--{name}") for name in ("availability", "keep", "after", "given")),
            )
        },
        "shift_columns": _columns("As --column, for the shifts.", "--shift-column"),
        "people_columns": _columns("As --column, for the people.", "--people-column"),
    },
    "The calendar": {
        "holidays": _flag("CODE", "A country's public holidays, with any subdivision: GB-WLS."),
        "events": _file("Your own days, past and to come: date, name, and optionally factor."),
        "shape": _file("For daily totals: each time's share, or a shorter history of intervals."),
        "event_columns": _columns("As --column, for the events.", "--event-column"),
        "shape_columns": _columns("As --column, for the shape.", "--shape-column"),
    },
    "The real day": {
        "carry_over": _switch(
            "Start each row with the queue that the one before it leaves, or take it alone as an "
            "Erlang calculator does.  [default: carry it where rows follow one another in time]",
            "--carry-over/--no-carry-over",
            default=None,
        ),
        "per": _flag(
            "TIME|day", "Meet the targets over each such window: 1h, day.  [default: each interval]"
        ),
        "floor": _flag(
            "SHARE",
            "With --per, the least service level in any interval.  [default: half the target]",
        ),
        "standby": _flag(
            "COUNT", "The most who stay idle in front.  [default: what leaves most back-room work]"
        ),
    },
    "The policy or rule to measure": {
        "policy": _flag("POINTS", 'The paper\'s k_0 to k_N, as in "0 3 4 6".'),
        "call_at": _flag(
            "COUNTS", 'The customers present at which each worker is called, as in "0 0 7".'
        ),
        "release_at": _flag("COUNTS", 'And at which each is released when free, as in "-1 -1 3".'),
    },
    "Reading files": {
        "columns": _columns(
            "Read a field, or the time, date, end or queue, from this column. #3 is the third, "
            "and no header is none.",
            "--column",
        ),
        "ignore_column": _flag(
            "HEADER", "This column means nothing, in any input. Repeatable.", multiple=True
        ),
        "time_unit": _flag(
            None, "The unit of bare durations in the input.", type=click.Choice(TIME_UNITS)
        ),
        "sheet": _flag("NAME", "Read only this sheet. Repeatable.", multiple=True),
        "log": _switch("A row is one call: count them by --interval."),
        "pool": _switch("Add up the rows of one date and time, as one queue."),
        "date_format": _flag("FORMAT", "For dates that cannot be told: %d/%m/%Y, %y%m%d."),
        "clock": _flag(
            None,
            "The clock of times with no AM or PM.  [default: by the file]",
            type=click.Choice(["12", "24"]),
        ),
        "header_row": _flag(
            "ROW",
            "The header's row, or 0 for none.  [default: by the file]",
            type=click.IntRange(0),
        ),
        "time_zone": _flag("ZONE", "The local clock, such as Europe/London."),
        "encoding": _flag("NAME", "The file's code page, such as cp1250."),
        "decimal": _flag(
            None,
            "The decimal mark, where 1,200 or 1.200 is ambiguous.",
            type=click.Choice(["point", "comma"]),
        ),
    },
    "The search": {
        "method": _flag(
            None,
            "Repeat it for several.  [default: hybrid]",
            multiple=True,
            type=click.Choice([each.value for each in Method]),
        ),
        "compare": _switch("Run p1, cp and hybrid side by side."),
        "model": _choice(Model, Settings.model, "The CP-SAT encoding."),
        "shaving": _choice(Shaving, Settings.shaving, "How domains shrink before search."),
        "dominance": _flag(
            None,
            "The paper's dominance rule.  [default: on]",
            "--dominance/--no-dominance",
            default=None,
        ),
        "search_order": _choice(SearchOrder, Settings.search_order, "How CP-SAT branches."),
        "dedicated": _switch(
            "In the paper's model, let some workers stay in the back room for good."
        ),
        "time_limit": _flag(
            "SECONDS",
            f"For each instance and method.  [default: {Settings.time_limit:g}]",
            type=float,
        ),
        "gap": _flag(
            "RELATIVE",
            "How close to the least wait counts as optimal.  [default: 1e-9, and 1e-6 for rules]",
            type=float,
        ),
    },
    "Output": {
        "form": _flag(
            None,
            "[default: table, or from the ending of --output]",
            "--format",
            type=click.Choice(["table", "csv", "json", "xlsx"]),
        ),
        "output": _flag(
            "FILE",
            "Write to this .xlsx, .csv, .json, .jsonl or .txt file. Repeatable.",
            type=click.Path(path_type=Path, readable=False),
            multiple=True,
        ),
        "bom": _switch("Start CSV with a byte-order mark, for Excel."),
        "calendars": _flag(
            "DIR",
            "Also write a calendar for each person there.",
            type=click.Path(path_type=Path, readable=False),
        ),
        "with_pay": _switch("Show pay, costs and weights in the page and the workbook too."),
        "trace": _switch("Put the improving waits over time in CSV too, as in JSON."),
        "certificate": _switch("Add a proof that `queuectl verify` can check."),
        "plot": _flag(
            "FILE",
            "Draw the answer (.png, .svg or .pdf).",
            type=click.Path(path_type=Path, readable=False),
        ),
    },
    "Long runs": {
        "jobs": _flag(
            "COUNT",
            "Worker processes.  [default: one for each core]",
            "--jobs",
            "-j",
            type=click.IntRange(1, 1024),
        ),
        "scheduler": _flag("ADDRESS", "Run on this Dask cluster instead."),
        "resume": _switch("Continue the --output of an earlier run."),
    },
}
# For a command that can write a page too.
PAGE_FORMATS = {"type": click.Choice(["table", "csv", "json", "xlsx", "html"])}
PAGE_FILE = {"help": "Write to this .html, .xlsx, .csv, .json, .jsonl or .txt file. Repeatable."}
NO_NEED_BY_DEFAULT = {"help": "Least average number of workers in the back room.  [default: 0]"}


def shared(
    *groups: str, unlisted: str = "", **changes: Mapping[str, Any]
) -> Callable[[Command], Command]:
    """Add the flags that `groups` name, with any `changes` to what a flag says or takes.

    The `unlisted` ones do nothing for this command, and are taken only because scripts may give
    them.
    """
    known = {
        name: flag | {"topic": topic}
        for topic, table in _TOPICS.items()
        for name, flag in table.items()
    }

    def decorate(command: Command) -> Command:
        for name in reversed(" ".join((*groups, unlisted)).split()):
            flag = {**known[name], **changes.get(name, {}), "hidden": name in unlisted.split()}
            command = click.option(
                *(flag.pop("names") or [flag_of(name)]), name, cls=TopicOption, **flag
            )(command)
        return command

    return decorate


def own(topic: str, *names: str, **more: Any) -> Callable[[Command], Command]:
    """A flag that only one command has."""
    return click.option(*names, cls=TopicOption, topic=topic, **more)


def paths_argument(metavar: str) -> Callable[[Command], Command]:
    """The input's paths. A name in brackets may be left out."""
    return click.argument(
        "paths",
        metavar=metavar,
        nargs=-1,
        required=not metavar.startswith("["),
        type=click.Path(readable=False),
    )


def destinations_of(
    given: Keywords, *, pages: bool = False, calendars: bool = False
) -> Destinations:
    """The destinations that `--format`, `--output` and `--bom` ask for."""
    return Destinations.choose(
        given["output"], given["form"], bom=given["bom"], pages=pages, calendars=calendars
    )


def pool_of(given: Keywords) -> Pool:
    """The pool that `--jobs`, `--scheduler` and `--resume` ask for."""
    from queuectl.running.processes import usable_cores  # only some commands need the module

    return Pool(given["jobs"] or usable_cores(), given["scheduler"], given.get("resume"))


def runs_of_methods(given: Keywords) -> list[Settings]:
    """The settings for each method that was asked for."""
    methods = [*(_COMPARED if given["compare"] else ()), *given["method"]] or [None]
    chosen = tuple(name for name in PAPER_ONLY if given[name] not in (None, ()))
    return [
        settings_of({**given, "method": each, "chosen": chosen}) for each in dict.fromkeys(methods)
    ]
