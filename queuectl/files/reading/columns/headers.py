"""Recognising the instance's fields among a file's column names."""

import difflib
from collections.abc import Iterable, Mapping, Sequence

from queuectl.errors import InputError, quoted
from queuectl.files.reading.columns.vocabulary import WEEKDAYS, plain, role_of, usual_field

# In the order of the result's columns.
FIELDS = (
    "name",
    "capacity",
    "workers",
    "arrival_rate",
    "service_rate",
    "arrivals",
    "interval",
    "service_time",
    "back_room_min",
    "patience",
    "switch_time",
)

# Fields that only some commands read.
EXTRA_FIELDS = ("required", "actual_arrivals", "minimum", "under_cost", "over_cost")
# Columns that say when and where a row is.
ROLES = ("time", "date", "end", "queue")
# For --column: the service time of all of a row's calls together, which gives their mean.
TOTAL_TIME = "total_service_time"

# The user's word on columns: a field, with its header or several, or with None for no column.
ColumnNames = Mapping[str, str | Sequence[str] | None]

_KNOWN = {plain(field): field for field in FIELDS} | {
    "s": "capacity",
    "n": "workers",
    "lambda": "arrival_rate",
    "λ": "arrival_rate",
    "mu": "service_rate",
    "μ": "service_rate",
    "bl": "back_room_min",
}


def field_named(name: str, option: str, fields: Sequence[str] = FIELDS) -> str:
    """The one of `fields` that the user means by `name` in an option."""
    known = {k: v for k, v in _KNOWN.items() if v in fields} | {
        plain(each): each for each in fields
    }
    if plain(name) not in known:
        close = difflib.get_close_matches(name, fields, 1)
        advice = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(fields)}"
        raise InputError(f"{quoted(name)} is not a field; {advice}", field=option)
    return known[plain(name)]


class Headers:
    """The built-in names, and those that the user has mapped with `--column FIELD=HEADER`.

    A field that is mapped to "" has no column. `arrivals` may have several, one for each queue,
    and then so may `service_time`.
    """

    def __init__(self, mapped: Mapping[str, str | Sequence[str]]) -> None:
        self.mapped = {
            field: [h for h in ([headers] if isinstance(headers, str) else headers) if h.strip()]
            for field, headers in mapped.items()
        }
        queues = len(self.mapped.get("arrivals", ()))
        for field, headers in self.mapped.items():
            if len(set(headers)) == 1:
                del headers[1:]
            is_for_each_queue = field in ("arrivals", "service_time") and len(headers) == queues
            if len(headers) > 1 and not (is_for_each_queue or field in ("date", "queue")):
                raise InputError(
                    f"{field} is given {len(headers)} times; only arrivals can be "
                    "repeated, and service_time as often",
                    field="column",
                )
        self._names = {name: field for name, field in _KNOWN.items() if field not in mapped}
        for field, headers in self.mapped.items():
            self._names |= {plain(each): field for each in headers if not each.startswith("#")}

    def field(self, header: str) -> str | None:
        """The field that a column holds by its own name or the user's word, if any."""
        return self._names.get(plain(header))

    def weight(self, header: str) -> int:
        """How surely a cell belongs to a header."""
        if len(header) > 200 or header.rstrip().endswith(":"):
            return 0
        if self.field(header):
            return 2 if len(plain(header)) == 1 else 4
        return 3 if usual_field(header, in_log=True) else int(role_of(header) is not None)

    def rank(self, cells: Sequence[str]) -> tuple[int, int]:
        """Higher for a row that is more likely the header. Its width decides between equals."""
        names = {cell.strip() for cell in cells} - {""}
        score = 2 * sum(map(self.weight, names))
        if any(name[0].isdigit() for name in names):
            score = max(score - 4, bool(score))  # a line such as "Interval, 30 min" above it
        elif not score:
            score = int(
                sum(plain(name) in WEEKDAYS for name in names) > 1
                or any(self.lookalike(field, names) for field in FIELDS[1:])
            )
        return score, len(names) if score else 0

    def could_be_lower_half(self, cells: Sequence[str]) -> bool:
        """Whether the row below a header has the words of one too."""
        return sum(self.weight(cell.strip()) > 0 for cell in cells) > 1

    def lookalike(self, field: str, headers: Iterable[str], likeness: float = 0.7) -> str | None:
        """The unrecognised header that is most likely a misspelling of `field`."""
        others = {plain(h): h for h in headers if len(h) < 200 and self.field(h) is None}
        for wanted in self.mapped.get(field) or [field]:
            if close := difflib.get_close_matches(plain(wanted), others, 1, likeness):
                return others[close[0]]
        return None
