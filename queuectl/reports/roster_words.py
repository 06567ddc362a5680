"""A roster in sentences, for the terminal, the page and the workbook alike."""

import math

from queuectl.control import Phase, Progress
from queuectl.model.result import Status
from queuectl.model.roster import Roster
from queuectl.model.words import counted
from queuectl.reports.phrases import figure, proof_words, sentence
from queuectl.reports.rule_words import standby_sentence

_PHASES = {
    Phase.LOADING: "Getting ready. The first run after an install takes longer.",
    Phase.SHORTFALL: "Covering the needs.",
    Phase.COST: "Lowering the cost.",
    Phase.TARGETS: "Measuring the queue, and moving people to meet the targets.",
}
_RULE_BY_DAY = (
    "Call someone from the back room whenever a customer would wait, and send someone back when "
    "more than the day's standby are idle."
)


def progress_words(progress: Progress) -> str:
    """The search's state, for a line that changes as it goes on."""
    if math.isinf(progress.cost):
        return _PHASES[progress.phase]
    return f"Best cost so far {progress.cost:,.2f}; none can be below {progress.bound:,.2f}."


def headline(roster: Roster) -> str:
    """What it takes, or why there is none."""
    if not roster.people:
        return (
            f"No roster is possible. {roster.message}."
            if roster.proved_over
            else sentence(roster.message)
        )
    people = sum(row["shifts"] > 0 for row in roster.people)
    cost = "" if roster.cost in (None, roster.paid_hours) else f", at a cost of {roster.cost:,.2f}"
    return (
        f"{counted(people, 'person works', 'people work')} "
        f"{counted(len(roster.assignments), 'shift')} and "
        f"{figure(roster.paid_hours or 0, 2)} paid hours{cost}."
    )


def verdict(roster: Roster) -> str:
    """What was proved, and over what."""
    proved = proof_words(roster.status, roster.proved_over)
    if roster.is_given:
        holds = "it meets the needs, and keeps every rule that must hold"
        return sentence(f"measured as it was given: {roster.message or holds}")
    if roster.status is Status.OPTIMAL:
        aim = "is cheaper" if roster.changes is None else "has fewer changes, or as few for less"
        return sentence(f"{proved}: no roster {aim}")
    if roster.status is Status.FEASIBLE and roster.queues:
        return sentence(f"feasible; {roster.message}")
    if roster.status is Status.FEASIBLE:
        return sentence(f"feasible, not proved optimal (gap {roster.gap:.2%}); {roster.message}")
    if roster.status is Status.ERROR:
        return sentence(f"{proved}: {roster.message}")
    return sentence(f"{proved}; this is a {roster.message}")


def facts_of(roster: Roster) -> list[tuple[str, str]]:
    """Its figures, each under a label."""
    facts = []
    if roster.service_level is not None:
        facts.append(
            ("Service level", f"{roster.service_level:.1%} of all the calls are answered in time")
        )
    if roster.back_room_hours:
        facts.append(("Back room", f"{roster.back_room_hours:,.1f} hours in all"))
    standbys = {day.get("standby") for day in roster.days} - {None}
    standbys |= {row.get("standby") for row in roster.roles} - {None}
    if len(standbys) == 1:
        facts.append(("Rule", standby_sentence(standbys.pop() or 0)))
    elif standbys:
        facts.append(("Rule", _RULE_BY_DAY))
    if roster.changes is not None:
        facts.append(
            (
                "Changes",
                counted(roster.changes, "shift differs", "shifts differ")
                + " from the earlier roster",
            )
        )
    if roster.bent:
        said = f"Soft rules gave way in {counted(len(roster.bent), 'place')}"
        if roster.cost is not None:
            said += f", at a price of {sum(row['cost'] for row in roster.bent):,.2f}"
        facts.append(("Bent", said))
    facts.append(("Status", verdict(roster)))
    if roster.one_more_person:
        facts.append(("One more", roster.one_more_person))
    return facts + [("Training", row["message"]) for row in roster.training]
