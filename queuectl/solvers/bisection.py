"""Finding where a monotone test flips."""

from bisect import bisect_left
from collections.abc import Callable


def last_true(test: Callable[[int], bool], start: int, stop: int) -> int:
    """The value nearest `stop` that passes, going from `start`, which is taken to pass.

    The range includes both ends and may run either way. The value next to `start` goes first,
    since in shaving it usually fails. A value other than `start` is returned only if it passed.
    """
    step = 1 if stop >= start else -1
    if start == stop or not test(start + step):
        return start
    good, bad = start + step, stop + step
    while abs(bad - good) > 1:
        middle = (good + bad) // 2
        if test(middle):
            good = middle
        else:
            bad = middle
    return good


def first_true(test: Callable[[int], bool], start: int, stop: int) -> int:
    """The least value from `start` that passes, by doubling steps. `stop` is taken to pass."""
    step = 1
    while start + step - 1 < stop and not test(start + step - 1):
        start, step = start + step, 2 * step
    end = min(start + step - 1, stop)
    return start + bisect_left(range(start, end), True, key=test)


def first_true_near(test: Callable[[int], bool], guess: int, start: int, stop: int) -> int:
    """The same as `first_true`, but with steps that go out from a guess."""
    if guess < stop and not test(guess):
        return first_true(test, guess + 1, stop)
    return guess + 1 - first_true(lambda back: not test(guess - back), 1, guess + 1 - start)
