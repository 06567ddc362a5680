"""From the instance flags and paths of a command to its rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from queuectl.cli.output import tell
from queuectl.cli.views.text import label_of
from queuectl.errors import InputError
from queuectl.files.formats.sources import find_sources, refuse_overwrite
from queuectl.files.reading.headers import Headers
from queuectl.files.reading.instances import InstanceReader, Row
from queuectl.files.writing.results import input_cells

_MOST_COLUMNS = 5_000


@dataclass(frozen=True)
class Inputs:
    """The instance flags of a command."""

    flags: Mapping[str, str]
    mapped: Mapping[str, str]
    encoding: str | None
    decimal_mark: str | None

    @contextmanager
    def read(
        self,
        paths: Sequence[str],
        outputs: Sequence[Path | None],
        *,
        allow_surplus: bool = False,
        defaults: Mapping[str, str] | None = None,
        skip: Path | None = None,
    ) -> Iterator[InstanceReader]:
        """A reader for the paths, once it is sure that no output would overwrite one."""
        with ExitStack() as cleanup:
            sources = find_sources(paths, cleanup, skip)
            for output in outputs:
                refuse_overwrite(output, sources)
            yield InstanceReader(
                sources,
                self.flags,
                defaults or {},
                Headers(self.mapped),
                self.encoding,
                self.decimal_mark,
                allow_surplus,
                warn=cache(lambda message: tell(f"note: {message}")),
            )


@dataclass
class Survey:
    """What a first pass over the rows finds. A header must be known before any result is."""

    count: int = 0
    columns: dict[str, None] = field(default_factory=dict)
    widest_label: int = 0
    first_error: str = ""

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Survey":
        """Read every row, keeping none."""
        survey = cls()
        for row in rows:
            survey.count += 1
            survey.columns |= dict.fromkeys(input_cells(row))
            survey.widest_label = max(survey.widest_label, len(label_of(row)))
            survey.first_error = survey.first_error or row.error
            if len(survey.columns) > _MOST_COLUMNS:
                raise InputError(
                    row.located(f"takes the input past the limit of {_MOST_COLUMNS:,} columns")
                )
        return survey

    def require_valid(self) -> "Survey":
        """For commands that answer all of their rows or none."""
        if self.first_error:
            raise InputError(self.first_error)
        return self
