"""Head counts."""

from functools import partial

from queuectl.api.printing import Printer, targets_of
from queuectl.api.signatures import library_function, one_or_rows
from queuectl.api.tables import rows_of, with_fields
from queuectl.model.instance import Instance
from queuectl.model.rows import Rows
from queuectl.model.staffing import Staffing
from queuectl.options.queues import StaffOptions
from queuectl.pipelines.inputs import open_inputs
from queuectl.pipelines.staffing import StaffPipeline
from queuectl.planning.staffing.head_count import staff_instance


@one_or_rows(Staffing)
@library_function(StaffOptions)
def staff(options: StaffOptions) -> Staffing | Rows:
    """Find the fewest workers who meet the targets, and their policy.

    A given `workers` is ignored. A bare time in a target is in the unit of `wq`.

    Returns:
        A `Staffing` for an `Instance`, and otherwise rows. A bad one gets a warning.

    Raises:
        InputError: If there is no target, no row can be read, or an argument cannot be used.
        Interrupted: On Ctrl-C. Its `result` is what is known so far.
    """
    if options.carry_over or not isinstance(options.instance, Instance):
        with open_inputs() as inputs:
            return rows_of(StaffPipeline(inputs, options.instance, options), options, inputs)
    one, settings = with_fields(options.instance, options), options.search_settings()
    found = staff_instance(one, settings, options.targets_in(seconds=one.in_seconds))
    shown = StaffOptions(None, settings, **targets_of(options))
    return found.printed_by(Printer(partial(StaffPipeline, trace=True), shown, one))
