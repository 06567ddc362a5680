"""The fewest workers that meet the back-room need and the service targets."""

import math
from dataclasses import replace

from queuectl.planning.paper_staff import staff_policies
from queuectl.planning.rule_staff import staff_rules
from queuectl.planning.staffing import Staffing
from queuectl.planning.targets import ServiceTargets
from queuectl.queueing.instance import NOT_GIVEN, Instance
from queuectl.search.settings import Method, Settings


def staff_instance(instance: Instance, settings: Settings, targets: ServiceTargets) -> Staffing:
    """Staff one instance, whose own `workers` is ignored."""
    instance = replace(instance, workers=NOT_GIVEN)
    if instance.has_rules:
        return staff_rules(instance, settings.for_rules(), targets)
    settings = replace(settings, method=Method.BNB)
    if instance.load or math.ceil(instance.back_room_min):
        return staff_policies(instance, settings, targets)
    # A policy needs at least one worker, but an empty room needs none.
    return staff_rules(instance, settings, targets)
