"""Turning a judged candidate into a cut, which is what makes the CP-SAT relaxation exact."""

from queuectl.solvers.bisection import last_true
from queuectl.solvers.paper.models.problem import Cut
from queuectl.solvers.paper.state import Search


def cut_off(search: Search, points: list[int], *, dominance: bool) -> Cut:
    """A cut that excludes `points`, which the incumbent has seen, and nothing worth finding.

    Low switching points often weigh nothing, and countless policies differ only there. So a cut
    leaves out as many of them as it can.
    """
    domains = search.domains
    last = len(points) - 1

    def from_index(first: int) -> dict[int, int]:
        return {index: points[index] for index in range(first, last)}

    if not search.weights.fits(points):
        first = last_true(
            lambda i: not search.weights.fits(domains.at_most(i, points[i]).high[:i] + points[i:]),
            0,
            last - 1,
        )
        return Cut(below={}, above=from_index(first))
    if not dominance:
        return Cut(below=from_index(0), above=from_index(0))
    first = last_true(
        lambda i: points[i] >= domains.low[i] and search.too_slow(domains.low[:i] + points[i:]),
        0,
        last - 1,
    )
    return Cut(below=from_index(first), above={})
