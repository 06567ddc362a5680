"""Every example in the documents is run, and every link is followed.

In a `console` block, `...` stands for any text, and only the notes that are shown are compared. A
block such as `csv shifts.csv` is the start of that example file, or else a file to write. One
such as `csv +requests.csv` has lines to add to that file.
"""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest

import queuectl
from queuectl.planning.rostering.tuning import ForecastTuning, RosterTuning
from tests.support import INSTANCES, ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def matches(shown, printed):
    pattern = ".*?".join(re.escape(part) for part in re.split(r"(?m)^\.\.\.\n|\.\.\.", shown))
    return re.fullmatch(pattern, re.sub(r"(?m) +$", "", printed), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(console|python)", p.read_text())],
    ids=lambda page: page.name,
)
def test_the_examples(page, cli, tmp_path, monkeypatch, patient_clock):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    Path("instances").symlink_to(INSTANCES)
    cli("examples .")
    text = page.read_text()
    if page.name == "tutorial.md":  # it shows no proof of a roster, and a month's takes minutes
        no_proof = RosterTuning(
            forecast=ForecastTuning(rows_share=0, rounds_share=0, most_idle_responses=1)
        )
        monkeypatch.setattr("queuectl.pipelines.rostering.RosterTuning", lambda: no_proof)
        assert Path("site.toml").read_text() in text
    for kind, name, content in BLOCK.findall(text):
        if name.startswith("+"):
            Path(name[1:]).write_text(Path(name[1:]).read_text() + content)
        elif name and not Path(name).exists():
            Path(name).write_text(content)
        elif name:
            assert matches(content, Path(name).read_text()), name
        for example in re.split(r"(?m)^\$ queuectl ", content)[1:] if kind == "console" else ():
            command, _, shown = example.partition("\n")
            *piped, command = command.split(" | queuectl ")
            if piped:
                Path("piped.csv").write_text(cli(shlex.split(piped[0]))[0])
            out, errors = cli(["piped.csv" if w == "-" else w for w in shlex.split(command)])
            assert matches(shown, errors if shown.startswith("note:") else out), (
                command,
                out,
                errors,
            )
    found = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(found).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_command_escapes_that_test(page):
    """Only those that need a cluster stand in another kind of block."""
    for kind, _, content in BLOCK.findall(page.read_text()):
        commands = re.findall(r"(?m)^(?:\$ .*|queuectl .*)", content)
        assert all(
            c.startswith("$ queuectl ") if kind == "console" else "--scheduler" in c
            for c in commands
        )


def test_the_packages_own_example():
    assert doctest.testmod(queuectl).failed == 0


def anchors_of(page):
    titles = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text()))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r'(?:\]\(|src=")(?!https:)([^)#"]*)#?([^)"]*)', page.read_text()
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors_of(path), (target, anchor)


def test_the_paths_that_contributors_are_sent_to_exist():
    for path in re.findall(r"`([\w.]+/[\w/.*-]+)`", (ROOT / "CONTRIBUTING.md").read_text()):
        assert [*ROOT.glob(path), *(ROOT / "queuectl").glob(path)], path


def test_the_reference_has_each_functions_signature():
    text = (ROOT / "docs" / "reference.md").read_text()
    for name in queuectl.__all__:
        if inspect.isfunction(function := getattr(queuectl, name)):
            parameters = inspect.signature(function).parameters.values()
            positional = [each.name for each in parameters if each.kind is not each.KEYWORD_ONLY]
            [shown] = re.findall(rf"(?m)^\| `{name}\((.*?)(?:, \*.*)?\)`", text)
            assert re.findall(r"(?:^|, )([a-z_]+)", shown) == positional


@pytest.mark.parametrize("name", ["solve", "sweep", "simulate", "evaluate", "verify", "report"])
def test_a_commands_own_examples_run_on_the_example_files(name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("examples .")
    examples = re.findall(r"(?m)^ +queuectl ((?:.*\\\n)*.*)", cli(name, "--help")[0])
    assert examples
    for example in examples:
        assert any(cli(shlex.split(example.replace("\\\n", "")))) or "--output" in example


def test_no_help_names_a_folder_that_an_install_lacks():
    assert not [p for p in (ROOT / "queuectl/cli").rglob("*.py") if "instances/" in p.read_text()]


def test_a_page_that_cannot_be_had_gets_a_note(cli, tmp_path):
    cli("examples", tmp_path)
    errors = cli("read", tmp_path / "history.csv", "--output", tmp_path / "week.html")[1]
    assert "week.html gets CSV, since this command writes no page" in errors
    assert (tmp_path / "week.html").read_text().startswith("date,time,")


@pytest.mark.parametrize("name", queuectl.__all__)
def test_a_public_functions_help_explains_each_parameter(name):
    function = getattr(queuectl, name)
    assert inspect.getdoc(function)
    if inspect.isfunction(function):
        text = inspect.getdoc(function)
        explained = ", ".join(re.findall(r"(?m)^ *([a-z_, ]+): ", text)).split(", ")
        assert set(inspect.signature(function).parameters) <= set(explained)
        assert "Raises:" in text
        assert "Returns:" in text or "Yields:" in text
