"""An answer to one instance, as the command prints it."""

from collections.abc import Callable
from typing import Any, Self

from queuectl.model.cells import Cells, as_json


class Printed:
    """A mix-in for such answers. Their columns depend on the call, which says how to find them."""

    def printed_by(self, cells_of: Callable[[Self], Cells]) -> Self:
        """Note the function that gives its row. It runs only if that is asked for."""
        vars(self)["_cells_of"] = cells_of
        return self

    def to_dict(self) -> dict[str, Any]:
        """The object that `--format json` prints for it.

        Raises:
            ValueError: If no function of the library returned it.
        """
        if "_cells_of" not in vars(self):
            raise ValueError("only an answer as the library returned it has its command's columns")
        return dict(as_json(vars(self)["_cells_of"](self)))
