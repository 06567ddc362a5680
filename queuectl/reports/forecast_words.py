"""A forecast in sentences and columns, for the terminal and the page alike."""

from collections.abc import Mapping, Sequence

import numpy as np

from queuectl.model.durations import clock_text
from queuectl.model.forecasts import COVERED_SHARES, Accuracy, ForecastDay, QueueForecast
from queuectl.model.words import counted, joined, listing
from queuectl.reports.text_columns import TextColumn, filled

Queues = Mapping[str, QueueForecast]
_NEAR_CHANCE = 1.25  # an error within this factor of chance leaves a better forecast little to win


def accuracy_sentences(queues: Queues) -> list[str]:
    """Each queue's measured error, and the surge that it suggests."""
    return [
        joined(name, accuracy_words(each.accuracy, is_daily=each.history.is_daily), by=": ")
        for name, each in queues.items()
        if each.accuracy
    ]


def accuracy_words(accuracy: Accuracy, *, is_daily: bool) -> str:
    """The errors beside those of chance, what that leaves to win, and the surges."""
    days, day, interval, surges, day_chance, interval_chance, _ = accuracy
    errors, chances = f"{day:.1%} for a day's calls", f"{day_chance:.1%}"
    if not is_daily:
        errors += f" and {interval:.1%} for an interval's"
        chances += f" and {interval_chance:.1%}"
    is_near = interval <= _NEAR_CHANCE * interval_chance
    outlook = "no forecast could do much better" if is_near else "a better forecast may exist"
    covers = [
        f"{s:.0%} covers {share:.0%}" for share, s in zip(COVERED_SHARES, surges, strict=True)
    ]
    return (
        f"On {counted(days, 'past day')}, the root mean square error was {errors}. Chance alone "
        f"would give {chances}, so {outlook}. Of the ordinary days, a surge of {listing(covers)}. "
        f"Plan with --surge {surges[COVERED_SHARES.index(0.9)]:.0%}."
    )


def special_sentences(queues: Queues) -> list[str]:
    """Each special day, with what was assumed for it."""
    return [
        joined(name, f"{day.date}, {day.name}: {day.assumed}.", by=": ")
        for name, each in queues.items()
        for day in each.special_days
    ]


def day_columns(days: Sequence[tuple[str, QueueForecast, ForecastDay]]) -> list[TextColumn]:
    """A row for each day, which comes with its queue and that one's name."""
    rows = [_day_cells(*each) for each in days]
    headers = ("Day", "Calls", "Likely range", "Peak", "At", "Really came")
    columns = zip(headers, zip(*rows, strict=True), strict=False)
    return filled(*(TextColumn(header, list(cells), header == "Day") for header, cells in columns))


def _day_cells(name: str, queue: QueueForecast, day: ForecastDay) -> tuple[str, ...]:
    total, peak, is_past = day.calls.sum(), day.calls.argmax(), not np.isnan(day.actual).all()
    has_range = queue.accuracy and not (is_past or day.is_special)
    ends = queue.accuracy.usual_range if queue.accuracy and has_range else ()
    has_intervals = len(day.calls) > 1 or not queue.history.is_daily
    came = joined(f"{np.nansum(day.actual):,.0f}", "or more" if np.isnan(day.actual).any() else "")
    return (
        joined(f"{day.date:%a}", str(day.date), name),
        f"{total:,.0f}",
        " to ".join(f"{total * end:,.0f}" for end in ends),
        f"{day.calls[peak]:,.0f}" if has_intervals else "",
        clock_text(int(day.starts[peak])) if has_intervals else "",
        came if is_past else "",
    )
