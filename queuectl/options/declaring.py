"""How an option is declared: as a typed field of a frozen class, with its help beside it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from types import NoneType
from typing import Any, NamedTuple, TypeVar, dataclass_transform, get_args, get_origin

from queuectl.model.fields import flag_of
from queuectl.model.numbers import whole

Group = TypeVar("Group")
ARGUMENT, KEYWORD_ONLY = "argument", "keyword only"  # in place of a flag


class Option(NamedTuple):
    """What `option` was told. In a class, it also has a `name`, and a `kind` of value."""

    topic: str
    metavar: str | None
    help: str
    flags: Sequence[str]
    is_repeatable: bool
    choices: Sequence[str]
    within: tuple[int, int] | None
    name: str = ""
    kind: Any = None
    is_required: bool = False

    @property
    def kinds(self) -> list[Any]:
        """Each that its value may have, but None."""
        return [each for each in get_args(self.kind) or [self.kind] if each is not NoneType]

    @property
    def takes_paths(self) -> bool:
        """Whether its text names files."""
        return any(
            each is Path or get_origin(each) is os.PathLike
            for each in (
                *self.kinds,
                *(a for k in self.kinds for b in get_args(k) for a in get_args(b)),
            )
        )


def option(
    topic: str,
    metavar: str | None,
    text: str,
    *flags: str,
    is_required: bool = False,
    is_repeatable: bool = False,
    choices: Sequence[str] = (),
    within: tuple[int, int] | None = None,
) -> Any:
    """A field that is None unless it is given. By default its flag is its name, with dashes.

    `--help` lists it under its `topic`, with a `metavar` for its value. A whole number must lie
    `within` some limits.
    """
    declared = Option(topic, metavar, text, flags, is_repeatable, choices, within)
    return field(default=MISSING if is_required else None, metadata={"option": declared})


@dataclass_transform(kw_only_default=True, frozen_default=True)
def group(kind: type[Group]) -> type[Group]:
    """Make a class a group of options, which are all given by name."""
    return dataclass(init=False, eq=False, repr=False, kw_only=True)(kind)  # quick to import


@dataclass_transform(frozen_default=True)
def command_options(kind: type[Group]) -> type[Group]:
    """Make a class a command's options. In the library, its own are positional up to `KW_ONLY`."""
    return dataclass(eq=False, repr=False)(kind)


@group
class Options:
    """The base of every group of options. A command's class derives from the groups that it takes.

    It names an inherited option again only to make it positional, or to narrow its type. Positions
    go from its last base to its first, so the group that has its argument is the last.
    """

    def __init__(self, **given: Any) -> None:
        vars(self).update(given)
        self.__post_init__()

    def __post_init__(self) -> None:
        for each in declarations(type(self)):
            if each.within and (value := getattr(self, each.name)) is not None:
                whole(each.name, value, *each.within)


@group
class Configured(Options):
    """Options that a site's file may give."""

    config: str | os.PathLike[str] | None = option(
        "A site's file",
        "FILE",
        "Take flags from this TOML file.  [default: for the command, any queuectl.toml here]",
    )
    save_config: str | os.PathLike[str] | None = option(
        "A site's file", "FILE", "Write this run's flags and inputs there, and keep the rest of it."
    )


def declarations(kind: type[Options]) -> Iterator[Option]:
    """A group's own options first, and then those of the groups that it derives from."""
    seen, types = set[str](), {each.name: each.type for each in fields(kind)}
    for base in (each for each in kind.__mro__ if issubclass(each, Options)):
        for each in fields(base):
            is_own = each.name in vars(base).get("__annotations__", ())
            if is_own and "option" in each.metadata and each.name not in seen:
                seen.add(each.name)
                declared: Option = each.metadata["option"]
                yield declared._replace(
                    name=each.name,
                    kind=types[each.name],
                    flags=declared.flags or [flag_of(each.name)],
                    is_required=each.default is MISSING,
                )
