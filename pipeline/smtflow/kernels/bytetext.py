"""Parsing and formatting text as bytes inside kernels.

Text is a `uint8` array of UTF-8. Each `write_…` function writes its value to the buffer `out`, starting at position
`at`, and returns the position after it. The caller makes sure that there is room.
"""

import math

import numpy as np

from smtflow.kernels.jit import helper, inline_helper, kernel

NEWLINE, SPACE, PLUS, MINUS, POINT, ZERO, LETTER_E = b"\n +-.0e"
FLOAT_BYTES = 24
"""Room that is enough for one `write_float` or `write_int`."""

_LOWER_CASE_BIT = 0x20
_POWERS_OF_TEN = np.array([float(f"1e{exponent}") for exponent in range(309)])


def as_bytes(text: str) -> np.ndarray:
    """UTF-8 as a writable array, the one type that kernels are compiled for."""
    return np.frombuffer(bytearray(text.encode()), np.uint8)


@inline_helper
def _is_separator(byte: int) -> bool:
    return byte == SPACE or 9 <= byte <= 13


@kernel
def split_tokens(data: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split text at ASCII white space. Every line must end in LF.

    Returns `(starts, ends, offsets)`: token `t` is `data[starts[t]:ends[t]]`, and line `i` has the tokens from
    `offsets[i]` up to `offsets[i + 1]`.
    """
    tokens = lines = 0
    inside = False
    for byte in data:
        separates = _is_separator(byte)
        tokens += inside & separates
        lines += byte == NEWLINE
        inside = not separates
    # Every position is written and only a boundary advances the count, which leaves no branch to mispredict.
    starts, ends = np.empty(tokens + 1, np.int64), np.empty(tokens + 1, np.int64)
    offsets = np.zeros(lines + 1, np.int64)
    started = ended = line = 0
    inside = False
    for position in range(len(data)):
        separates = _is_separator(data[position])
        starts[min(started, tokens)] = ends[ended] = position
        started += (not inside) & (not separates)
        ended += inside & separates
        inside = not separates
        if data[position] == NEWLINE:
            line += 1
            offsets[line] = ended
    return starts[:tokens], ends[:tokens], offsets


@inline_helper
def parse_natural(data: np.ndarray, start: int, end: int) -> int:
    """The number in `data[start:end]`, or -1 unless that is 1 to 18 digits."""
    if not 0 < end - start <= 18:
        return -1
    value = 0
    for position in range(start, end):
        digit = data[position] - ZERO
        if not 0 <= digit <= 9:
            return -1
        value = value * 10 + digit
    return value


@inline_helper
def _times_power_of_ten(value: float, exponent: int) -> float:
    if exponent >= 0:
        return value * _POWERS_OF_TEN[min(exponent, 308)]
    return value / _POWERS_OF_TEN[-exponent] if exponent >= -308 else 0.0


@inline_helper
def _after_sign(data: np.ndarray, start: int, end: int) -> int:
    return start + 1 if start < end and (data[start] == MINUS or data[start] == PLUS) else start


@helper
def parse_float(data: np.ndarray, start: int, end: int) -> float:
    """The decimal number in `data[start:end]`, or NaN for anything else, `inf` included."""
    position = _after_sign(data, start, end)
    mantissa, exponent, digits, past_point = 0, 0, 0, False
    while position < end:
        digit = data[position] - ZERO
        if 0 <= digit <= 9:
            digits += 1
            if mantissa < 10**17:
                mantissa = mantissa * 10 + digit
                exponent -= past_point
            else:
                exponent += not past_point
        elif data[position] == POINT and not past_point:
            past_point = True
        else:
            break
        position += 1
    if digits == 0:
        return math.nan
    if position < end:
        stated = parse_natural(data, _after_sign(data, position + 1, end), end)
        if data[position] | _LOWER_CASE_BIT != LETTER_E or stated < 0:
            return math.nan
        exponent += -stated if data[position + 1] == MINUS else stated
    value = _times_power_of_ten(float(mantissa), exponent)
    return -value if data[start] == MINUS else value


@inline_helper
def write_byte(out: np.ndarray, at: int, byte: int) -> int:
    out[at] = byte
    return at + 1


@inline_helper
def write_span(out: np.ndarray, at: int, data: np.ndarray, start: int, end: int) -> int:
    """Copy `data[start:end]`."""
    for index in range(end - start):
        out[at + index] = data[start + index]
    return at + end - start


@inline_helper
def _write_digits(out: np.ndarray, at: int, value: int, width: int) -> int:
    for position in range(at + width - 1, at - 1, -1):
        out[position] = ZERO + value % 10
        value //= 10
    return at + width


@helper
def write_int(out: np.ndarray, at: int, value: int) -> int:
    if value < 0:
        at = write_byte(out, at, MINUS)
    width, rest = 1, abs(value) // 10
    while rest > 0:
        width, rest = width + 1, rest // 10
    return _write_digits(out, at, abs(value), width)


@helper
def _write_fixed(out: np.ndarray, at: int, digits: int, decimals: int) -> int:
    """Write `digits / 10**decimals` without trailing zeros."""
    while decimals > 0 and digits % 10 == 0:
        digits, decimals = digits // 10, decimals - 1
    unit = int(_POWERS_OF_TEN[decimals])
    at = write_int(out, at, digits // unit)
    return _write_digits(out, write_byte(out, at, POINT), digits % unit, decimals) if decimals > 0 else at


@helper
def write_float(out: np.ndarray, at: int, value: float, precision: int) -> int:
    """Write a finite number with `precision` significant digits, at most 12, as C's `%g` does."""
    magnitude = abs(np.float64(value))
    if magnitude < 1e-290:
        return write_byte(out, at, ZERO)
    if value < 0:
        at = write_byte(out, at, MINUS)
    exponent = math.floor(math.log10(magnitude))
    digits = int(_times_power_of_ten(magnitude, precision - 1 - exponent) + 0.5)
    if digits >= _POWERS_OF_TEN[precision]:
        digits, exponent = digits // 10, exponent + 1
    if -4 <= exponent < precision:
        return _write_fixed(out, at, digits, precision - 1 - exponent)
    at = write_byte(out, _write_fixed(out, at, digits, precision - 1), LETTER_E)
    at = write_byte(out, at, MINUS if exponent < 0 else PLUS)
    return _write_digits(out, at, abs(exponent), 2 if abs(exponent) < 100 else 3)


@kernel
def parse_floats(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """`parse_float` of each `data[starts[i]:ends[i]]`."""
    values = np.empty(len(starts), np.float64)
    for index in range(len(starts)):
        values[index] = parse_float(data, starts[index], ends[index])
    return values
