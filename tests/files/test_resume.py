import json

import numpy as np
import pytest

from queuectl import InputError
from queuectl.files.writing.resume import find_checkpoint
from queuectl.files.writing.writers import RowWriter
from queuectl.model.rows import Mapped, Repeated, cell_at

COLUMNS = ["name", "note", "message"]
ROWS = [
    {"name": "=é", "note": 'two\nlines, "quoted"\n', "message": ""},
    {"name": "b", "note": "\r\n\x1b}", "message": ""},
    {"name": "c", "note": None, "message": "x"},
]


def written(form, rows, before=0):
    parts = []
    writer = RowWriter(parts.append, form, COLUMNS, before)
    for row in rows:
        writer.add({name: [cell] for name, cell in row.items()})
    writer.finish()
    return "".join(parts).encode()


@pytest.mark.parametrize("form", ["csv", "json", "jsonl"])
def test_a_file_cut_at_any_byte_resumes_to_the_same_file(form, save):
    whole = written(form, ROWS)
    for size in range(len(whole) + 1):
        kept = []
        done = find_checkpoint(save(whole[:size]), form, COLUMNS, ROWS, kept.append)
        assert whole[: done.size] + written(form, ROWS[done.rows :], done.rows) == whole
        assert len(kept) == done.rows
    assert done.rows == len(ROWS)


@pytest.mark.parametrize("form", ["csv", "json", "jsonl"])
@pytest.mark.parametrize("content", ["my notes", "a,b\n1,2\n", "name,capacity", '[\n{"a": 1}\n]\n'])
def test_another_kind_of_file_is_refused(form, content, save):
    with pytest.raises(InputError, match="cannot be resumed"):
        find_checkpoint(save(content), form, COLUMNS, ROWS, print)


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_long_column_of_numbers_is_written_as_a_short_one_is(form):
    chance = np.random.default_rng(0)
    numbers = np.append(10 ** chance.uniform(-9, 19, 2000), [0, -0.0, -2.5, 3, np.inf, np.nan])
    counts = chance.integers(-3, 40, len(numbers))
    columns = {
        "x": numbers,
        "y": numbers[::-1],
        "count": counts,
        "is_odd": counts % 2 == 1,
        "text": Mapped(lambda count: f"={count}, or so", counts),
        "same": Repeated("a,b", len(numbers)),
        "none": Repeated(None, len(numbers)),
        "z": -numbers,
    }
    at_once, one_by_one = [], []
    RowWriter(at_once.append, form, list(columns)).add(columns)
    writer = RowWriter(one_by_one.append, form, list(columns))
    for row in range(len(numbers)):
        writer.add({name: [cell_at(column, row)] for name, column in columns.items()})
    assert "".join(at_once) == "".join(one_by_one)


def test_json_that_is_interrupted_within_a_long_run_of_rows_is_still_a_list():
    parts = []

    def write(text):
        if len(parts) == 1 and "x" in text:
            raise KeyboardInterrupt
        parts.append(text)

    writer = RowWriter(write, "json", ["x"])
    with pytest.raises(KeyboardInterrupt):
        writer.add({"x": list(range(1000))})
    writer.finish()
    assert json.loads("".join(parts))[:2] == [{"x": 0}, {"x": 1}]
