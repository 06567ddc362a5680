"""The format that a file's ending asks for."""

from pathlib import Path

from queuectl.errors import InputError

_FORMS_BY_ENDING = {
    ".json": "json",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".txt": "table",
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
    ".ics": "ics",
}
_NEVER_WRITTEN = (".xls", ".xlsm", ".ods", ".tsv", ".xlsb", ".gz", ".zip")


def form_of(path: Path, *, is_overruled: bool = False) -> str:
    """It is CSV unless the ending says otherwise. One that we cannot write is an error."""
    if (ending := path.suffix.lower()) in _NEVER_WRITTEN and not is_overruled:
        cause = f"cannot write {ending}; use .xlsx, .csv, .json, .jsonl or .txt"
        raise InputError(cause, place=str(path))
    return _FORMS_BY_ENDING.get(ending, "csv")
