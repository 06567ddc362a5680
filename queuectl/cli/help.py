"""Help that groups a command's flags by topic."""

from typing import Any

import click

_OTHER = "Options"


class TopicOption(click.Option):
    """A flag that is listed under a heading."""

    def __init__(self, *arguments: Any, topic: str = _OTHER, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.topic = topic


class TopicCommand(click.Command):
    """Lists each topic in the order of its first flag."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        topics: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                topics.setdefault(getattr(parameter, "topic", _OTHER), []).append(record)
        for topic, records in topics.items():
            with formatter.section(topic):
                formatter.write_dl(records, col_max=28)


def summary_of(command: click.Command) -> str:
    """The whole first paragraph of its help, where click would cut it short."""
    return " ".join((command.help or "").split("\n\n")[0].split())
