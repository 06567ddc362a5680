"""The fewest workers that meet the back-room need and the service targets, for one instance."""

import math
from dataclasses import replace

from queuectl.model.instance import NOT_GIVEN, Instance
from queuectl.model.settings import Method, Settings
from queuectl.model.staffing import Staffing
from queuectl.model.targets import ServiceTargets
from queuectl.planning.staffing.policies import staff_policies
from queuectl.planning.staffing.rules import staff_rules
from queuectl.solvers.solve import solve

# What a head count's proof says. With a surge these come from that search, and the rest does not.
_OF_THE_SEARCH = (
    "status",
    "proved_over",
    "message",
    "workers",
    "scheduled",
    "workers_lower_bound",
    "seconds",
)


def staff_instance(instance: Instance, settings: Settings, targets: ServiceTargets) -> Staffing:
    """Staff an instance, whatever its `workers`. With a surge, the figures are the forecast's."""
    instance = replace(instance, workers=NOT_GIVEN)
    found = _staff(
        replace(instance, arrival_rate=instance.arrival_rate * targets.surge_factor),
        settings,
        targets,
    )
    if targets.surge is None or not found.workers:
        return found
    staffed = replace(instance, workers=found.workers, allow_surplus=True)
    result = solve(staffed, found.settings, target_time=targets.target_time)
    proof = {name: getattr(found, name) for name in _OF_THE_SEARCH}
    return Staffing(**vars(result) | proof, service_level_at_surge=found.service_level)


def _staff(instance: Instance, settings: Settings, targets: ServiceTargets) -> Staffing:
    if instance.has_rules:
        return staff_rules(instance, settings.for_rules(), targets)
    settings = replace(settings, method=Method.BNB)
    if instance.load or math.ceil(instance.back_room_min):
        return staff_policies(instance, settings, targets)
    # A policy needs at least one worker, but an empty room needs none.
    return staff_rules(instance, settings, targets)
