"""Sign patterns, stored as bits, and their signed sums T = Σ sᵢxᵢ."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from apsidal._support.errors import InputError
from apsidal.estimators.fit import pieces
from apsidal.orbits import Array

#: Shape (bytes, patterns). Bit j of byte k is set if object 8k + j is flipped.
Codes = NDArray[np.uint8]
Index = NDArray[np.intp]
Seed = int | np.random.Generator

#: Up to this many objects, every pattern is counted unless a number of flips is asked for.
MAX_ENUMERATED = 26


def signs_of(codes: Codes, n: int) -> Array:
    """The signs of the first ``n`` objects, with shape (patterns, n)."""
    return 1.0 - 2.0 * np.unpackbits(codes.T, axis=1, count=n, bitorder="little")


_BYTE = signs_of(np.arange(256, dtype=np.uint8)[None], 8)


def sums_of(codes: Codes, x: Array) -> Array:
    """Each pattern's T, shape (D, patterns), from a table of 256 sums for every eight objects."""
    n, dims = x.shape
    if codes.shape[1] < 256:  # too few patterns to repay the tables
        return np.concatenate([signs_of(part.T, n) @ x for part in pieces(codes.T, 2**17 // n)]).T
    tables = _BYTE @ np.pad(x, [(0, -n % 8), (0, dims % 2)]).reshape(-1, 8, dims + dims % 2)
    total = np.zeros((codes.shape[1], tables.shape[-1]))
    for k in range(0, len(total), 4096):
        part = total[k : k + 4096]
        for table, byte in zip(tables, codes[:, k : k + 4096], strict=False):
            part += table.take(byte, axis=0)
    return np.ascontiguousarray(total.T[:dims])


@dataclass(frozen=True)
class Patterns:
    """``count`` patterns of ``n`` signs: drawn at random from ``seed``, or all if it is None.

    Reversing every sign only turns θ into −θ, so the 2ⁿ⁻¹ that keep the first are a complete list.
    """

    n: int
    count: int
    seed: int | None
    #: If given, the patterns are shuffles of these flips.
    shuffled: NDArray[np.bool_] | None = None
    #: Fewer patterns, to be fitted in place of a complete list that is too long.
    stand_in: "Patterns | None" = None

    def listed(self) -> Iterator[Array]:
        """Small blocks of signs, shape (patterns, n), for fitting one by one."""
        for codes in (self.stand_in or self).codes():
            yield from (signs_of(part.T, self.n) for part in pieces(codes.T, 2**18 // self.n))

    def codes(self) -> Iterator[Codes]:
        """The patterns in blocks, the same each time."""
        rng = np.random.default_rng(self.seed)
        rows = (self.n + 7) // 8
        size = max(1, min(2**20, 2**22 // rows))
        for start in range(0, self.count, size):
            count = min(size, self.count - start)
            if self.seed is None:
                yield _numbered(start, np.arange(count))
            elif self.shuffled is None:
                words = rng.integers(2**64, size=(rows, (count + 7) // 8), dtype=np.uint64)
                yield words.astype("<u8", copy=False).view(np.uint8)[:, :count]
            else:
                flips = rng.permuted(np.tile(self.shuffled, (count, 1)), axis=1)
                yield np.packbits(flips, axis=1, bitorder="little").T


def all_squares(x: Array) -> Iterator[tuple[Array, Callable[[Index], Codes]]]:
    """The |T|² of every pattern in the complete list, in blocks, each with a way to get its codes.

    Every T is a sum u over the first 13 objects plus a sum v over the others. One matrix product
    then gives |u + v|² = 2u·v + |v|² + |u|² for every pair.
    """
    head = x[:13]
    tail = np.vstack([0 * x[0], x[13:]])  # a list never flips its first object
    u, v = (sums_of(_numbered(0, np.arange(2 ** (len(y) - 1))), y).T for y in (head, tail))
    u = np.column_stack([2 * u, np.ones(len(u)), np.vecdot(u, u)])
    v = np.column_stack([v, np.vecdot(v, v), np.ones(len(v))])
    for k in range(0, len(v), 1024):
        square = np.matmul(v[k : k + 1024], u.T, dtype=np.float32)
        yield square.ravel(), partial(_numbered, k * len(u))


def _numbered(start: int, offset: Index) -> Codes:
    """The patterns at these places in the complete list."""
    return (2 * (start + offset)).astype("<u8").view(np.uint8).reshape(-1, 8).T


def fixed_seed(seed: Seed) -> int:
    """An integer from which the same patterns can be drawn again."""
    if isinstance(seed, int | np.integer):
        return int(seed)
    return int(np.random.default_rng(seed).integers(2**63))


def default_flips(objects: int) -> int:
    """99,999 flips for up to 100 objects, falling to 999 from 10,000 so that the cost stays low."""
    return int(np.clip(10**7 // objects, 10**3, 10**5)) - 1


def choose_patterns(n: int, flips: int | None, default: int, seed: Seed) -> Patterns:
    """All the patterns of ``n`` signs if there are at most ``flips``, or else that many.

    Without ``flips``, all of them for a small sample and ``default`` for a large one.
    """
    if flips is not None and flips < 0:
        raise InputError(f"flips = {flips}: must be positive")
    most = flips or default
    if 2 ** (n - 1) <= most:
        return Patterns(n, 2 ** (n - 1), None)
    drawn = Patterns(n, most, fixed_seed(seed))
    return drawn if flips or n > MAX_ENUMERATED else Patterns(n, 2 ** (n - 1), None, stand_in=drawn)
