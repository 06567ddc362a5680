"""Commands whose help groups their flags by topic, and that take each value once."""

from collections import Counter
from typing import Any

import click

_OTHER = "Options"
_LAST = ("The search", "Reading files", "Output", "A site's file", "Long runs", _OTHER)


class TopicOption(click.Option):
    """A flag that is listed under a heading."""

    def __init__(self, *arguments: Any, topic: str = _OTHER, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.topic = topic


class TopicCommand(click.Command):
    """Lists each topic in the order of its first flag, and those that most commands have last."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """click would keep the last of two values, and lose the first without a word."""
        _, _, in_order = self.make_parser(ctx).parse_args(list(args))
        for flag, count in Counter(in_order).items():
            is_switch = getattr(flag, "is_flag", False) and not flag.secondary_opts
            if count > 1 and not (flag.multiple or is_switch or ctx.resilient_parsing):
                names = " or ".join([flag.opts[0], *flag.secondary_opts])
                raise click.UsageError(f"{names} is given {count} times; give it once", ctx)
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        topics: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                topics.setdefault(getattr(parameter, "topic", _OTHER), []).append(record)
        for topic in sorted(topics, key=lambda topic: _LAST.index(topic) if topic in _LAST else -1):
            records = topics[topic]
            with formatter.section(topic):
                formatter.write_dl(records, col_max=28)


def summary_of(command: click.Command) -> str:
    """The whole first paragraph of its help, where click would cut it short."""
    return " ".join((command.help or "").split("\n\n")[0].split())
