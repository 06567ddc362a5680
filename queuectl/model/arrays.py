"""Names for the kinds of NumPy array that the package passes about."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.intp]
# Having no sign, these spare compiled code its check for an index that counts from the end.
Indices = NDArray[np.uint32]
Flags = NDArray[np.bool_]
