"""Checking a line of an answers.csv: a command, a field of its JSON, and the right value."""

import csv
import json
import operator
import re
import shlex

from tests.support import command_line, in_this_process

_OVER_ROWS = {"sum": sum, "min": min, "max": max}
_COMPARISONS = {">=": operator.ge, "<=": operator.le, "": operator.eq}


def answers_in(folder):
    return list(csv.DictReader((folder / "answers.csv").read_text("utf-8").splitlines()))


def field_of(found, field):
    """The first object's, or one such as `sum(workers where time=10:00)` over the rows."""
    rows = found if isinstance(found, list) else [found]
    if not (over := re.fullmatch(r"(\w+)\((\w+)(?: where (\w+)=(.*))?\)", field)):
        return rows[0][field]
    how, name, column, wanted = over.groups()
    cells = [row[name] for row in rows if column is None or row[column] == wanted]
    return _OVER_ROWS[how](float(str(cell).removesuffix("s")) for cell in cells)


def check(answer):
    """Run it in the present folder. Where `error` is allowed, that is a refusal in one line."""
    done = in_this_process(command_line([shlex.split(answer["command"]), "--format json"]))
    allowed = answer["value"].split(" or ")
    if done.returncode == 2:
        assert "error" in allowed, done.stderr
        assert done.stderr.splitlines()[-1].startswith("error: ")
        return
    assert done.returncode == 0, done.stderr
    value = field_of(json.loads(done.stdout), answer["field"])
    if isinstance(value, str):
        assert value in allowed or value.removesuffix("s") in allowed
    else:
        sign, number = re.fullmatch(r"([<>]=|)(.*)", allowed[0]).groups()
        assert _COMPARISONS[sign](round(value, 6), float(number)), value
