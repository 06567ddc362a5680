"""The output that the documents show is what the commands print."""

import doctest
import re
import subprocess

import pytest

import queuectl
from tests.support import BIN, ENVIRONMENT, INSTANCES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)


def without_seconds(text):
    return re.sub(r" +\d+\.\d{3}$", "", text, flags=re.MULTILINE)


@pytest.mark.parametrize("name", ["README.md", "docs/planning.md"])
def test_console_blocks(name, tmp_path):
    shown = "".join(re.findall(r"```console\n(.*?)```", (ROOT / name).read_text(), re.DOTALL))
    script = "\n".join(COMMAND.findall(shown)).replace("scripts/run", "queuectl")
    (tmp_path / "instances").symlink_to(INSTANCES)
    environment = ENVIRONMENT | {"PATH": f"{BIN}:{ENVIRONMENT['PATH']}", "PYTHONUTF8": "1"}
    printed = subprocess.check_output(
        ["bash", "-e", "-c", script], cwd=tmp_path, env=environment, encoding="utf-8"
    )
    assert printed
    assert without_seconds(printed) == without_seconds(COMMAND.sub("", shown))


@pytest.mark.parametrize("name", ["README.md", "docs/reference.md"])
def test_python_blocks(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile(str(ROOT / name), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


def test_the_packages_own_example():
    assert doctest.testmod(queuectl).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', page.read_text()):
        assert (page.parent / target).exists(), target
