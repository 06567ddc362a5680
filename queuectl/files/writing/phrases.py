"""Figures and rules in words, for tables and pages alike."""

from itertools import zip_longest

from queuectl.queueing.rules.rule import Rule, short_text

_MOST_CHANGES = 3
_MOST_SENTENCES = 6

_UNITS = ((7200, 3600, "h"), (120, 60, "min"), (0, 1, "s"))


def wait_text(wait: float, in_seconds: bool) -> str:
    """A wait, with its unit where the input had one."""
    if wait == float("inf"):
        return "endless"
    if not in_seconds:
        return f"{wait:.6g}"
    size, unit = next((size, unit) for least, size, unit in _UNITS if wait >= least)
    return f"{wait / size:.4g} {unit}" if wait == 0 or wait >= 1e-3 else "<0.001 s"


def minutes_text(seconds: float) -> str:
    """A handle time as planners write it: `4:31`."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"


def percent(share: float) -> str:
    """A share. One too small to show is not passed off as none."""
    return "<0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def counted(count: int, noun: str) -> str:
    """`1 worker`, `2 workers`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def span_text(first: int, last: int) -> str:
    """`4`, or `1-3`."""
    return str(first) if first == last else f"{first}-{last}"


def ordinal(number: int) -> str:
    """`1st`, `12th`, `23rd`."""
    ending = (
        "th" if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    )
    return f"{number}{ending}"


def rule_steps(rule: Rule) -> list[tuple[str, str, str]]:
    """Workers, calls and releases of those who switch. A one-for-one climb is a single step."""
    runs: list[list[tuple[int, int, int]]] = []
    always = rule.always_in_front
    for step in zip(
        range(always + 1, rule.workers + 1),
        rule.call_at[always:],
        rule.release_at[always:],
        strict=True,
    ):
        if runs and step == tuple(value + 1 for value in runs[-1][-1]):
            runs[-1].append(step)
        else:
            runs.append([step])
    spans = [
        span
        for run in runs
        for span in ([(run[0], run[-1])] if len(run) > 3 else zip(run, run, strict=True))
    ]
    return [(span_text(a[0], b[0]), span_text(a[1], b[1]), span_text(a[2], b[2])) for a, b in spans]


def rule_sentences(rule: Rule) -> list[str]:
    """The whole rule, a sentence for each step."""
    sentences = [f"Keep {rule.always_in_front} in front."] * bool(rule.always_in_front)
    for workers, call, release in rule_steps(rule):
        if workers.isdigit():
            customers = counted(int(call), "customer")
            sentences.append(
                f"Call the {ordinal(int(workers))} person at {customers}; send "
                f"them back at {release}."
            )
        else:
            sentences.append(
                f"Call persons {workers} at {call} customers, one for each; send "
                f"them back at {release}."
            )
    return sentences or ["Nobody serves."]


def rule_summary(rule: Rule) -> str:
    """A rule in a few words."""
    always, moving = rule.always_in_front, rule.workers - rule.always_in_front
    return (
        ", ".join([f"{always} stay"] * bool(always) + [f"{moving} switch"] * bool(moving))
        or "nobody"
    )


def second_rule_words(main: Rule, second: Rule) -> str:
    """How the second rule differs from the main one, or all of it if that is shorter."""
    changes = []
    pairs = zip_longest(
        *(zip(rule.call_at, rule.release_at, strict=True) for rule in (main, second))
    )
    for number, (old, new) in enumerate(pairs, 1):
        person = f"the {ordinal(number)} person"
        if new is None:
            changes.append(f"leave {person} in the back room")
        elif new != old and new[1] < 0:
            changes.append(f"keep {person} in front")
        elif new != old:
            changes.append(
                f"call {person} at {counted(new[0], 'customer')} and send them back at {new[1]}"
            )
    if len(changes) <= _MOST_CHANGES:
        return ", and ".join(changes)
    return f"call at {short_text(second.call_at)} and send back at {short_text(second.release_at)}"


def rule_words(main: Rule, second: Rule | None) -> tuple[str, str]:
    """A rule in a paragraph, and what its second rule changes. A long one lists its numbers."""
    sentences = rule_sentences(main)
    if len(sentences) > _MOST_SENTENCES:
        always = main.always_in_front
        calls, releases = (short_text(each[always:]) for each in (main.call_at, main.release_at))
        sentences[bool(always) :] = [
            f"Call persons {span_text(always + 1, main.workers)} in turn at {calls} customers.",
            f"Send them back at {releases}.",
        ]
    return " ".join(sentences), second_rule_words(main, second) if second else ""
