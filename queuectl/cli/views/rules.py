"""A call/release rule as a supervisor would pin it to the wall."""

from rich.console import RenderableType

from queuectl.files.writing.phrases import rule_sentences, rule_steps
from queuectl.queueing.rules.rule import Rule

_MOST_SENTENCES = 8
_LABELS = ("Person", "Call at", "Send back at")
_WIDTH = 80


def rule_table(rule: Rule, workers: int) -> list[RenderableType]:
    """Sentences for a few steps, and for many, three lines of numbers that wrap."""
    steps, sentences = rule_steps(rule), rule_sentences(rule)
    dedicated = workers - rule.workers
    closing = [f"Keep {dedicated} in the back room."] * bool(dedicated)
    if len(steps) <= _MOST_SENTENCES:
        return ["\n".join([*sentences, *closing])]
    opening = [*sentences[: 1 + bool(rule.always_in_front)], "And so on, by the customers present:"]
    start = [label.ljust(max(map(len, _LABELS))) for label in _LABELS]
    blocks = [start.copy()]
    for step in steps:
        width = max(map(len, step)) + 1 + any("-" in text for text in step)
        if len(blocks[-1][0]) + width > _WIDTH:
            blocks.append(start.copy())
        blocks[-1] = [line + text.rjust(width) for line, text in zip(blocks[-1], step, strict=True)]
    return ["\n\n".join("\n".join(lines) for lines in (opening, *blocks, closing) if lines)]
