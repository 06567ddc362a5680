"""The paper's two kinds of figure, from saved results."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean

import numpy as np

from queuectl.files.writing.replacing import save_file
from queuectl.reports.plots import image_of, new_figure

Rows = list[dict[str, str]]

# Errors below the default gap are ties, and a logarithmic axis needs a floor.
_FLOOR = 1e-9


def plot_error_against_time(path: Path, results: Mapping[str, Rows]) -> None:
    """The mean relative error of the best policy so far. A run starts from its first policy."""
    limit = max(float(row["time_limit"]) for rows in results.values() for row in rows)
    times = np.geomspace(min(1e-4, limit / 10), limit, 200)
    figure = new_figure(7, 4)
    axes = figure.subplots()
    for label, rows in results.items():
        errors = []
        for row in rows:
            seconds, waits = np.array([step.split(":") for step in row["trace"].split()], float).T
            latest = np.maximum(seconds.searchsorted(times, side="right") - 1, 0)
            errors.append(waits[latest] / float(row["best_wq"]) - 1)
        axes.step(times, np.maximum(np.mean(errors, axis=0), _FLOOR), where="post", label=label)
    axes.set(xscale="log", yscale="log", xlabel="Seconds", ylabel="Mean relative error")
    axes.set_title("Error against time (alternating-search, no dominance)")
    axes.grid(alpha=0.3)
    axes.legend()
    save_file(path, image_of(figure, path))


def plot_time_against_capacity(path: Path, results: Mapping[str, Mapping[str, Rows]]) -> None:
    """Mean time for each shaving choice, with a panel for each model."""
    figure = new_figure(10, 4)
    panels = figure.subplots(1, len(results), sharey=True)
    for axes, (model, by_shaving) in zip(panels, results.items(), strict=True):
        for (shaving, rows), marker in zip(by_shaving.items(), "os^vD", strict=False):
            seconds = defaultdict(list)
            for row in rows:
                seconds[int(row["capacity"])].append(float(row["seconds"]))
            means = [fmean(each) for each in seconds.values()]
            axes.plot(list(seconds), means, marker=marker, markersize=4, label=shaving)
        axes.set(title=model, xlabel="Capacity")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="Mean seconds (unproved runs at the limit)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    save_file(path, image_of(figure, path))
