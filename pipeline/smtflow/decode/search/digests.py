"""A hash of a sequence of words that can be joined to another without reading the words again.

The words are the digits of a number, modulo 2⁶⁴. That *digest* goes with a *shift*: the base to the power of its
length. No words have the digest 0 and the shift 1, and one word has the shift BASE.
"""

from smtflow.kernels.intrinsics import wrapping_multiply
from smtflow.kernels.jit import inline_helper

BASE = 0x5851F42D4C957F2D


@inline_helper
def join_digests(digest: int, shift: int, next_digest: int, next_shift: int) -> tuple[int, int]:
    return wrapping_multiply(digest, next_shift) + next_digest, wrapping_multiply(shift, next_shift)
