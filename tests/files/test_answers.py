"""Small files as teams keep them, each of which has one right value."""

import pytest

from tests.answers import answers_in, check
from tests.support import DATA

LISTS = DATA / "lists"


@pytest.mark.parametrize("answer", answers_in(LISTS), ids=lambda each: each["command"][-40:])
def test_each_file_has_its_right_value(answer, monkeypatch):
    monkeypatch.chdir(LISTS)
    check(answer)
