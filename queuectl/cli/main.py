"""The `queuectl` command group, and the mapping from failures to exit statuses."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from queuectl import __version__
from queuectl.cli.exits import BAD_INPUT, INTERNAL, INTERRUPTED
from queuectl.cli.help import summary_of
from queuectl.cli.output import ClosedPipeError, tell
from queuectl.errors import InputError
from queuectl.options.commands import COMMANDS, JOBS


class _Commands(click.Group):
    """Loads a command's module only when it is used, and lists the commands by job."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for job, names in JOBS.items():
            commands = ((name, self.get_command(ctx, name)) for name in names)
            with formatter.section(job):
                formatter.write_dl(
                    [(name.ljust(width), summary_of(each)) for name, each in commands if each]
                )

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"queuectl.cli.commands.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            tell("interrupted")
            return INTERRUPTED


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="queuectl")
def cli() -> None:
    """Find when to move workers between a back room and a queue, and prove it optimal.

    \b
    Examples:
      queuectl examples shop
      queuectl solve shop/paper-example.json
      queuectl forecast shop/history.csv

    \b
    Shell completion (bash; zsh_source and fish_source work alike):
      eval "$(_QUEUECTL_COMPLETE=bash_source queuectl)"
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status. A failure is one line, never a traceback."""
    try:
        return int(cli.main(arguments, prog_name="queuectl", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_INPUT
    except click.ClickException as error:
        tell(f"error: {error.format_message()}")
        return BAD_INPUT
    except InputError as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except ClosedPipeError:
        return 0
    except click.Abort:
        return INTERRUPTED
    except ImportError:
        raise  # the entry point tells a broken install from an interrupted import
    except Exception as error:
        tell(f"error: internal failure: {type(error).__name__}: {error}")
        return INTERNAL
