"""Numbers kept exactly as they were typed."""

import re
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Rational

from queuectl.errors import InputError, ZeroError, quoted

Number = int | float | str | Decimal | Fraction

MAX_DIGITS = 60
MAX_EXPONENT = 100

_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_NOT_FINITE = re.compile(r"[+-]?(s?nan|inf|infinity|∞)", re.IGNORECASE)
_DIGITS = Context(prec=MAX_DIGITS)
_LARGEST = 10**MAX_EXPONENT
_LONGEST_TERM = 10 ** (3 * MAX_DIGITS + MAX_EXPONENT)


def exact(field: str, value: object) -> Fraction:
    """`value` as a non-negative fraction. A float counts as the decimal that it prints as."""
    if isinstance(value, Rational) and not isinstance(value, bool):
        number = (
            value
            if type(value) is Fraction
            else Fraction(int(value.numerator), int(value.denominator))
        )
        if max(abs(number.numerator), number.denominator) > _LONGEST_TERM:
            raise InputError("has too many digits", field=field)
    else:
        number = _parse(field, "" if value is None else str(value).strip())
    top, bottom = number.numerator, number.denominator
    if top < 0:
        raise InputError(f"must not be negative, got {quoted(value)}", field=field)
    if top and (top > bottom * _LARGEST or top * _LARGEST < bottom):
        raise _out_of_range(field, value)
    return number


def positive(field: str, value: object) -> Fraction:
    """Like `exact`, but zero is refused."""
    number = exact(field, value)
    if not number:
        raise ZeroError(field=field)
    return number


def whole(field: str, value: object, least: int, most: int) -> int:
    """`value` as a count between `least` and `most`. `6.0` counts as 6."""
    number = exact(field, value)
    if number.denominator != 1:
        raise InputError(f"must be a whole number, got {quoted(value)}", field=field)
    if number.numerator < least:
        raise InputError(f"must be at least {least}, got {quoted(value)}", field=field)
    if number.numerator > most:
        raise InputError(f"{quoted(value)} is above the limit of {most:,}", field=field)
    return number.numerator


def share(field: str, value: object) -> Fraction:
    """A share from 0 to 1, given as 0.05 or as "5%"."""
    text = value.strip() if isinstance(value, str) else ""
    number = exact(field, text[:-1]) / 100 if text.endswith("%") else exact(field, value)
    if number > 1:
        raise InputError(
            f"must be a share from 0 to 1, such as 0.05 or 5%, got {quoted(value)}", field=field
        )
    return number


def decimal_text(number: Fraction) -> str:
    """The decimal form of `number`: exact for any number that was typed as a decimal."""
    if number.denominator == 1:
        return str(number.numerator)
    return f"{_DIGITS.divide(number.numerator, number.denominator):g}"


def _parse(field: str, text: str) -> Fraction:
    if not text:
        raise InputError("is missing", field=field)
    if len(text) > 2 * (MAX_DIGITS + MAX_EXPONENT):
        raise InputError(
            f"is too long for a number (the limit is {MAX_DIGITS} digits)", field=field
        )
    match = _DECIMAL.fullmatch(text)
    if match is None:
        kind = "finite" if _NOT_FINITE.fullmatch(text) else "a number"
        raise InputError(f"must be {kind}, got {quoted(text)}", field=field)
    if len((match[1] + (match[2] or "")).strip("0")) > MAX_DIGITS:
        raise InputError(f"has more than the limit of {MAX_DIGITS} significant digits", field=field)
    # Checked on the text, because building 10**999999999 would never end.
    if abs(int(match[3] or 0)) > 4 * MAX_EXPONENT:
        raise _out_of_range(field, text)
    return Fraction(Decimal(text))


def _out_of_range(field: str, value: object) -> InputError:
    return InputError(
        f"{quoted(value)} is outside the limits of 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}",
        field=field,
    )
