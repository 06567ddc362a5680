"""Fixed-point units for weights and their logarithms."""

import math
from fractions import Fraction

from queuectl.model.instance import Instance

# CP-SAT needs the worst case of each row to fit 62 bits; one more is kept in hand.
ROW_BITS = 61
LOG_UNIT = 1 << 24
PRICE_BITS = 8
_RATIO_BITS = 24


class Scale:
    """An integer weight P stands for a real one in [P, P + 1) / `unit`.

    The unit is a power of two, as large as the rows allow when A_max becomes `limit`.
    """

    def __init__(self, instance: Instance, cutoff: float) -> None:
        assert instance.mass_limit
        self.load = instance.load
        widest_ratio = max(self.load.numerator, instance.workers * self.load.denominator)
        self._ratio_bits = min(widest_ratio.bit_length(), _RATIO_BITS)
        self.theta = Fraction(cutoff) + self.load
        # The objective's largest coefficient. Far beyond S, more mass is all that counts.
        self.top_price = min(max(math.ceil(self.theta), instance.places), instance.places << 8)
        objective_bits = PRICE_BITS + (self.top_price * instance.places).bit_length() + 2
        bits = ROW_BITS - max(objective_bits, self._ratio_bits + 1)
        self.unit = Fraction(2) ** (bits - math.frexp(instance.mass_limit)[1])
        self.limit = math.floor(instance.mass_limit * self.unit)
        self.log_unit = math.log(self.unit.numerator) - math.log(self.unit.denominator)
        # A step this far down takes any feasible weight below one unit: it stands for log 0.
        self._log_zero = -(bits + 8) * LOG_UNIT

    def log_step(self, workers: int) -> int:
        """log(workers / rho) in fixed point, off by less than one."""
        return round(math.log(workers / self.load) * LOG_UNIT) if workers else self._log_zero

    def ratio(self, workers: int) -> tuple[int, int, int]:
        """Small integers with least / divisor <= workers / rho <= most / divisor.

        The divisor is 0 when the ratio is too large to be written that way.
        """
        exact = workers / self.load
        if max(exact.numerator, exact.denominator).bit_length() <= self._ratio_bits:
            return exact.numerator, exact.numerator, exact.denominator
        divisor = (1 << self._ratio_bits) // math.ceil(exact)
        return math.floor(exact * divisor), math.ceil(exact * divisor), divisor
