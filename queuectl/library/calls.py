"""The library's functions that take either one instance or a whole table.

A table is a path, a DataFrame, a dict of columns or a list of dicts. Keywords mirror the command's
flags: any field (`service_time="4m"`), `columns={"arrivals": "Calls"}`, `time_unit`, `sheet`,
`log`, `encoding`, `decimal`, and `jobs` for worker processes.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, overload

from queuectl.files.formats.records import cell_of
from queuectl.files.reading.columns.headers import FIELDS
from queuectl.files.reading.request import NO_BACK_ROOM_NEED
from queuectl.files.writing.results import Survey, answer_cells
from queuectl.library.arrays import staff_arrays
from queuectl.library.measuring import EvaluateQuestion
from queuectl.library.question import TargetsByUnit
from queuectl.library.solving import SolveQuestion
from queuectl.library.staffing import StaffQuestion
from queuectl.library.tables import Rows, Table, ask, opened, request_of
from queuectl.planning.staff import staff_instance
from queuectl.planning.staffing import Staffing
from queuectl.planning.targets import TARGET_NAMES, ServiceTargets
from queuectl.queueing import evaluation
from queuectl.queueing.evaluation import Evaluation, given_policy
from queuectl.queueing.instance import Instance
from queuectl.queueing.rules.rule import Rule
from queuectl.search.result import Result
from queuectl.search.settings import Settings


def targets_in(options: dict[str, Any]) -> dict[str, Any]:
    """Take the targets out of some keywords."""
    return {name: options.pop(name) for name in TARGET_NAMES if name in options}


def read(table: Table, **options: Any) -> list[Instance]:
    """The instances of a table. `workers` may be missing, and `back_room_min` defaults to 0."""
    request = replace(
        request_of(options),
        defaults=NO_BACK_ROOM_NEED,
        may_lack=("workers",),
        allow_surplus=options.pop("dedicated", False),
    )
    if options:
        raise TypeError(f"read() got an unexpected keyword argument {next(iter(options))!r}")
    with opened(table, request, []) as reader:
        rows = list(reader)
    Survey.of(rows).require_valid()
    return [row.instance for row in rows]


def batch(table: Table, settings: Settings | None = None, **options: Any) -> Rows:
    """Solve every row of a table. Other keywords are `target_time`, `certificate` and settings."""
    request, jobs = request_of(options), options.pop("jobs", None)
    targets = TargetsByUnit({"target_time": options.pop("target_time", None)}, request)
    certificate = options.pop("certificate", False)
    runs = [replace(settings or Settings(), **options)]
    return ask(SolveQuestion(runs, targets, certificate=certificate), table, request, jobs)


@overload
def staff(instance: Instance, settings: Settings | None = None, **options: Any) -> Staffing: ...
@overload
def staff(instance: object = None, settings: Settings | None = None, **options: Any) -> Rows: ...
def staff(
    instance: Table = None, settings: Settings | None = None, **options: Any
) -> Staffing | Rows:
    """Find the fewest workers, and their policy, for an `Instance` or for each row of a table.

    The targets are `service_level="80/20s"`, `max_wait`, `max_blocking`, `max_abandonment` and
    `max_occupancy`; `shrinkage` adds `scheduled`. A bare time is in the unit of `wq`. Of the
    settings, `time_limit`, `gap` and `dedicated` apply. A given `workers` is ignored.
    """
    given = targets_in(options)
    if isinstance(instance, Instance):
        targets = ServiceTargets.read(in_seconds=instance.in_seconds, **given)
        return staff_instance(instance, replace(settings or Settings(), **options), targets)
    request, jobs = request_of(options), options.pop("jobs", None)
    question = StaffQuestion(
        replace(settings or Settings(), **options), TargetsByUnit(given, request)
    )
    return staff_arrays(question, instance, request) or ask(question, instance, request, jobs)


@overload
def evaluate(
    instance: Instance,
    policy: str | Iterable[int] | Rule | None = None,
    dedicated: int = 0,
    **options: Any,
) -> Evaluation: ...
@overload
def evaluate(
    instance: object,
    policy: str | Iterable[int] | Rule | None = None,
    dedicated: int = 0,
    **options: Any,
) -> Rows: ...
def evaluate(
    instance: Table,
    policy: str | Iterable[int] | Rule | None = None,
    dedicated: int = 0,
    **options: Any,
) -> Evaluation | Rows:
    """Measure a policy, a rule (`call_at` and `release_at`) or the fastest: an Erlang calculator.

    `dedicated` workers stay in the back and are not in the policy. With `target_time`, such as
    "20s", there is a service level. It takes an `Instance`, or a table.
    """
    if isinstance(instance, Instance):
        return evaluation.evaluate(instance, policy, dedicated, **options)
    given = given_policy(policy, options.pop("call_at", None), options.pop("release_at", None))
    request, jobs = request_of(options), options.pop("jobs", None)
    targets = TargetsByUnit(targets_in(options), request)
    question = EvaluateQuestion(given, Settings(dedicated=bool(dedicated), **options), targets)
    return ask(question, instance, request, jobs)


def flatten(results: Result | Iterable[Result]) -> Rows:
    """Results of `solve`, `staff` or `sweep` as flat rows, with their instances' fields."""
    rows = []
    for result in [results] if isinstance(results, Result) else results:
        given = vars(result.instance)
        row: dict[str, Any] = {
            name: cell_of(given[name]) or None for name in (*FIELDS, "time_unit") if name in given
        }
        row |= answer_cells(result) | {"certificate": result.certificate}
        if isinstance(result, Staffing):
            row |= {"workers": result.workers, "scheduled": result.scheduled}
        del row["trace"]
        rows.append(row)
    return Rows.of(list(dict.fromkeys(name for row in rows for name in row)), rows)
