"""Small files as teams keep them, each of which has one right value."""

import pytest

from tests.answers import answers_in, check
from tests.support import DATA


@pytest.mark.parametrize(
    ("folder", "answer"),
    [
        pytest.param(DATA / name, answer, id=f"{name}-{answer['command'][-40:]}")
        for name in ("lists", "week")
        for answer in answers_in(DATA / name)
    ],
)
def test_each_file_has_its_right_value(folder, answer, monkeypatch):
    monkeypatch.chdir(folder)
    check(answer)
