"""A roster whose queues share people, as one in which each team is a role."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from queuectl.model.forecast import Day
from queuectl.model.people import Person
from queuectl.model.roster import Assignment, RosterProblem
from queuectl.model.teams import Sharing, Team, priorities_of, priorities_text, require_served
from queuectl.planning.sharing.grid import grid_of


def in_teams(
    asked: RosterProblem, sharing: Callable[[Sequence[Day], Sequence[Team]], Sharing]
) -> RosterProblem:
    """Everyone answers all the queues among their roles, whatever role a rota gave them."""
    days = [each for each in asked.needs if isinstance(each, Day)]
    days = [replace(day, queue=day.role) for day in days]
    queues = asked.roles
    own = {person.name: _team_of(person, queues) for person in asked.people}
    teams = [team for team in dict.fromkeys(own.values()) if team.queues]
    require_served(queues, teams, "nobody has the role")
    people = {p.name: replace(p, roles=[own[p.name].name], priorities=()) for p in asked.people}

    def role_of(name: str) -> str:
        return own[name].name if name in own else ""

    def in_team(each: Assignment) -> Assignment:
        name = each.person.name
        shift = replace(each.shift, role=role_of(name))
        return each._replace(person=people.get(name, each.person), shift=shift)

    return replace(
        asked,
        sharing=sharing(days, teams),
        needs=[
            replace(day, intervals=[replace(each, role=team.name) for each in day.intervals])
            for day in grid_of(days)
            for team in teams
        ],
        people=[each if each.roles[0] else replace(each, roles=()) for each in people.values()],
        earlier=asked.earlier
        and [each._replace(role=role_of(each.name)) for each in asked.earlier],
        kept=list(map(in_team, asked.kept)),
        given=asked.given and list(map(in_team, asked.given)),
        before=asked.before
        and asked.before._replace(assignments=list(map(in_team, asked.before.assignments))),
    )


def _team_of(person: Person, queues: Sequence[str]) -> Team:
    """Equal queues are in the forecast's order, so that people who are alike have one team."""
    groups = priorities_of(person.roles, person.priorities)
    priorities = tuple(filter(None, (tuple(q for q in queues if q in group) for group in groups)))
    return Team(priorities_text(priorities), priorities)
