"""The mark of the library's values that may be given in place of a table's rows."""


class Tabular:
    """A `Person`, `Request`, `ShiftOffer`, `Plan` or `Roster`.

    Options name this in their types, so that a command which needs none of those starts sooner.
    """
