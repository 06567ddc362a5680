"""A site's file: options in TOML, under the names of their flags.

A key at the top goes to each command that has it. A command's own table overrules that, and what is
given to the run overrules both. Paths start from the file's folder.
"""

import datetime
import difflib
import os
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from queuectl.errors import InputError, located, quoted
from queuectl.files.formats.encoding import Encodings, open_text
from queuectl.files.formats.sources import Source
from queuectl.files.reading.options import ColumnNames, column_pairs
from queuectl.files.writing.replacing import require_writable, save_file
from queuectl.options.commands import COMMANDS
from queuectl.options.declaring import ARGUMENT, KEYWORD_ONLY, Option, Options, declarations

DEFAULT_FILE = Path("queuectl.toml")
_OWN = ("config", "save_config")
_MODULES = ("experiments", "measuring", "planning", "queues", "writing")
# An option that is given to the run stands in place of these in the file too.
_RIVALS = {
    "from_date": ("to_date",),
    "to_date": ("weeks", "days"),
    "weeks": ("to_date",),
    "days": ("to_date", "past"),
    "past": ("from_date", "to_date", "weeks", "days"),
    "given": ("keep", "as_of", "output", "calendars"),
    "keep": ("given",),
    "on_duty": ("shifts",),
    "form": ("output",),
    "output": ("form",),
}
Values = dict[str, Any]


@contextmanager
def with_site_file(
    command: str,
    options: Sequence[Option],
    given: Values,
    note: Callable[[str], None] | None = None,
) -> Iterator[Values]:
    """The `given` values, and those of their `config`. They are saved if the block ends well.

    A command, which has someone to `note` things to, has every key of its own table.
    """
    own = {name: value for name, value in given.items() if value is not None}
    path, target = (own.get(name) and Path(own[name]) for name in _OWN)
    found = {} if path is None else _values_in(path, command, options, is_strict=note is not None)
    rivals = {rival for name in own for rival in _RIVALS.get(name, ())}
    if command == "forecast" and "as_of" in own:
        rivals.update(_RIVALS["past"])
    taken = {name: value for name, value in found.items() if name not in (*own, *rivals)}
    for option in (each for each in options if each.takes_paths and each.topic != "Output"):
        _require_files(taken.get(option.name), option, path)
        if note and option.is_repeatable and option.name in found.keys() & own.keys():
            note(f"{option.flags[0]} stands in place of that in {path}, which is not read")
    text = None
    if target is not None:
        require_writable(target)
        is_same = path is not None and path.resolve() == target.resolve()
        text = _with_values(target, command, options, own if is_same else taken | own)
    try:
        yield given | taken
    except InputError as error:
        keys = {key for option in options if option.name in taken for key in _keys_of(option)}
        raise (error.at(str(path)) if _key(error.field or "") in keys else error) from None
    if target is not None and text is not None:
        save_file(target, text.encode())


def _key(name: str) -> str:
    return name.removeprefix("--").replace("_", "-")


def _keys_of(option: Option) -> list[str]:
    """The usual one is first."""
    flags = (flag for each in option.flags for flag in each.split("/") if flag.startswith("--"))
    return [] if KEYWORD_ONLY in option.flags else list(map(_key, (*flags, option.name)))


def _every_key() -> set[str]:
    for module in _MODULES:
        import_module(f"queuectl.options.{module}")
    groups = [Options]
    for group in groups:
        groups += group.__subclasses__()
    every = (option for group in set(groups) for option in declarations(group))
    return {key for option in every if option.name not in _OWN for key in _keys_of(option)}


def _text_of(path: Path) -> str:
    source = Source(str(path), path)
    encodings = Encodings(None, warn=lambda note: None)
    with located(str(path)), open_text(source, encodings.of(source)) as file:
        return file.read().removeprefix("\ufeff")


def _values_in(path: Path, command: str, options: Sequence[Option], *, is_strict: bool) -> Values:
    try:
        top = tomllib.loads(_text_of(path))
    except tomllib.TOMLDecodeError as error:
        cure = "text goes in quotes, and a path with backslashes in single ones"
        raise InputError(f"is not valid TOML: {error}", place=str(path), advice=cure) from None
    tables = {name: top.pop(name) for name in COMMANDS if isinstance(top.get(name), dict)}
    known, found = _every_key(), Values()
    by_key = {key: each for each in options if each.name not in _OWN for key in _keys_of(each)}
    for name, table in {"": top, **tables}.items():
        with located(f"{path}, [{name}]" if name else str(path)):
            for key, value in table.items():
                _require_known(key, value, set(by_key) if is_strict and name == command else known)
                if name in ("", command) and (option := by_key.get(_key(key))):
                    found[option.name] = _value_of(option, _key(key), value, path.parent)
    return found


def _require_known(key: str, value: object, known: set[str]) -> None:
    if _key(key) not in known:
        names = COMMANDS if isinstance(value, dict) else ()
        close = difflib.get_close_matches(_key(key), [*known, *names], 1)
        cause = f"{quoted(key)} is no {'command' if names else 'flag here'}"
        raise InputError(cause, advice=f"did you mean {close[0]}?" if close else "")


def _value_of(option: Option, key: str, value: Any, folder: Path) -> object:
    from queuectl.options.checking import checked  # slow to import

    texts = value if isinstance(value, list) else [value]
    are_texts = all(isinstance(each, str) for each in texts)
    if option.takes_paths:
        if not are_texts:
            raise InputError(
                f"must be the name of a file, in quotes, got {quoted(value)}", field=key
            )
        paths = [folder / Path(each).expanduser() for each in texts]
        is_several = option.is_repeatable or ARGUMENT in option.flags or len(paths) != 1
        value = paths if is_several else paths[0]
    elif ColumnNames in option.kinds and are_texts:
        value = column_pairs(texts, key)
    elif isinstance(value, datetime.time) and datetime.time not in option.kinds:
        value = value.isoformat()
    try:
        value = checked(option, value)
    except InputError as error:
        raise InputError(error.cause, field=key) from None
    return not value if key.startswith("no-") else value


def _require_files(value: Path | list[Path] | None, option: Option, path: Path | None) -> None:
    for each in value if isinstance(value, list) else filter(None, [value]):
        if not each.exists():
            cause = f"there is no file {quoted(each, 200)}"
            raise InputError(cause, field=_keys_of(option)[0], place=str(path))


def _with_values(path: Path, command: str, options: Sequence[Option], values: Values) -> str:
    """A file's text, with some values in a command's table, and none of their rivals."""
    import tomlkit  # slow to import

    try:
        document = tomlkit.parse(_text_of(path) if path.exists() else "")
    except tomlkit.exceptions.TOMLKitError as error:
        raise InputError(f"is not valid TOML: {error}", place=str(path)) from None
    if not isinstance(table := document.setdefault(command, tomlkit.table()), dict):
        raise InputError("is a key, so it cannot be a table too", place=str(path), field=command)
    rivals = {rival for name in values for rival in _RIVALS.get(name, ())}
    for option in (each for each in options if each.name not in _OWN and _keys_of(each)):
        usual, *others = _keys_of(option)
        key = next((each for each in table if _key(each) == usual), usual)
        if option.name in values:
            table[key] = _as_toml(option, values[option.name], path.parent)
        if option.name in rivals - values.keys():
            others.append(usual)
        elif option.name not in values:
            continue
        for each in [
            each
            for each in table
            if _key(each) in others and (each != key or option.name not in values)
        ]:
            del table[each]
    return str(tomlkit.dumps(document))


def _as_toml(option: Option, value: object, folder: Path) -> Any:
    if isinstance(value, list | tuple):
        items = [_as_toml(option, each, folder) for each in value]
        return items[0] if len(items) == 1 and option.takes_paths else items
    if option.takes_paths:
        if not isinstance(value, str | os.PathLike) or value == "-":
            raise InputError("is no file, so --save-config cannot name it", field=option.name)
        is_near = not os.path.isabs(value) or Path(value).is_relative_to(folder.absolute())
        return Path(os.path.relpath(value, folder) if is_near else value).as_posix()
    if isinstance(value, Mapping):
        return {key: _as_toml(option, each, folder) for key, each in value.items()}
    return value if type(value) in (bool, int, float, datetime.date) else str(value)
