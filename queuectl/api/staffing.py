"""Head counts."""

from typing import Unpack, overload

from queuectl.api.printing import Printer
from queuectl.api.signatures import library_function
from queuectl.api.tables import rows_from, with_keywords
from queuectl.model.instance import Instance
from queuectl.model.rows import Rows
from queuectl.model.settings import Settings
from queuectl.model.staffing import Staffing
from queuectl.pipelines.inputs import Table
from queuectl.pipelines.keywords import (
    CarryOverKeywords,
    LimitKeywords,
    RunningKeywords,
    TableKeywords,
    TargetKeywords,
    settings_of,
)
from queuectl.pipelines.staffing import StaffPipeline
from queuectl.planning.staffing.head_count import staff_instance


class StaffKeywords(
    TableKeywords, TargetKeywords, CarryOverKeywords, LimitKeywords, RunningKeywords, total=False
):
    dedicated: bool | None


@overload
def staff(
    instance: Instance, settings: Settings | None = None, **keywords: Unpack[StaffKeywords]
) -> Staffing: ...
@overload
def staff(
    instance: Table | None = None,
    settings: Settings | None = None,
    **keywords: Unpack[StaffKeywords],
) -> Rows: ...
@library_function
def staff(
    instance: Instance | Table | None = None,
    settings: Settings | None = None,
    **keywords: Unpack[StaffKeywords],
) -> Staffing | Rows:
    """Find the fewest workers who meet the targets, and their policy.

    A given `workers` is ignored. A bare time in a target is in the unit of `wq`.

    Args:
        instance: One queue, or a table of them. With None, the keywords are the one row.
        settings: The time limit and the gap, as one value.
        dedicated: In the paper's model, whether some workers may stay in the back room for good.

    Returns:
        A `Staffing` for an `Instance`, and otherwise rows. A bad one gets a warning.

    Raises:
        InputError: If there is no target, no row can be read, or an argument cannot be used.
        Interrupted: On Ctrl-C. Its `result` is what is known so far.
    """
    given = {**keywords, "settings": settings}
    if given.get("carry_over") or not isinstance(instance, Instance):
        return rows_from(StaffPipeline, instance, given)
    one, targets = with_keywords(instance, given)
    found = staff_instance(one, settings_of(given), targets)
    return found.printed_by(Printer(StaffPipeline, given, one))
