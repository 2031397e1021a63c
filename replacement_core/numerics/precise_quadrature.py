"""Integrals and sums in mpmath, to the working precision."""

import bisect
import itertools
from collections.abc import Iterator

from replacement_core.errors import ConvergenceError
from replacement_core.numerics.arrays import Function, Precise
from replacement_core.numerics.precision import mp
from replacement_core.numerics.xp import to_precise

_MOST_TERMS = 300_000
_SHORT_RUN = 256


def _tolerance() -> Precise:
    """What may be lost of the working precision; callers keep more guard digits than this."""
    return mp.mpf(10) ** (6 - mp.dps)


def integral(
    weight: Function, lower: Precise, upper: Precise, against: Function | None, marks: list[float]
) -> Precise:
    """∫ weight dΦ by tanh-sinh quadrature between the marks."""
    lower, upper = to_precise(lower), to_precise(upper)
    if upper <= lower:
        return mp.mpf(0)
    edges = [lower, *sorted({m for m in map(to_precise, marks) if lower < m < upper}), upper]
    total = size = mp.mpf(0)
    for low, high in itertools.pairwise(edges):
        part = _panel(weight, low, high, against, size)
        total, size = total + part, size + abs(part)
    return total


def _panel(
    weight: Function, low: Precise, high: Precise, against: Function | None, size: Precise
) -> Precise:
    width = high - low if high < mp.inf else max(abs(low), mp.mpf(1))
    exact = level = mp.mpf(0)
    if against is not None and high < mp.inf:
        # Taking the weight's first value out in closed form tames an infinite density.
        level = weight(low)
        exact = level * (against(high) - against(low))
        if not mp.isfinite(exact):
            exact = level = mp.mpf(0)

    def integrand(fraction: Precise) -> Precise:
        step = fraction * width * mp.eps
        time = low + fraction * width
        value = weight(time) - level
        if against is None or value == 0:
            return value * width
        with mp.workprec(2 * mp.prec + 20):
            return value * width * (against(time + step) - against(time)) / step

    # mpmath.quad works to an absolute tolerance, so give it an integrand of size 1.
    probes = (abs(integrand(mp.mpf(fraction))) for fraction in (0.01, 0.5, 0.99))
    scale = max(size, abs(exact), *probes) or mp.mpf(1)
    span = [0, 1 if high < mp.inf else mp.inf]
    value, error = mp.quad(lambda u: integrand(u) / scale, span, error=True, maxdegree=9)
    if not error <= _tolerance() * max(1, abs(value)):
        raise ConvergenceError(f"an integral did not converge to {mp.dps} digits")
    return exact + value * scale


def series(term: Function, first: Precise, last: Precise, marks: list[float]) -> Precise:
    """Σ term(n), stopped when a geometric series bounds the rest below the working precision."""
    calls = itertools.count()

    def counted(n: int) -> Precise:
        if next(calls) > _MOST_TERMS:
            raise ConvergenceError(f"a sum did not converge to {mp.dps} digits")
        return term(mp.mpf(n))

    total = mp.mpf(0)
    if first > last or first == mp.inf:
        return total
    last_mark = max(marks, default=0)
    previous = None
    for start, count in _runs(int(first), last, marks):
        part = _run_sum(counted, start, count, abs(total))
        total += part
        # If the runs at least halve, all the later ones add up to no more than this one.
        halving = previous is not None and abs(part) <= abs(previous) / 2
        if halving and abs(part) <= mp.eps * abs(total):
            break
        previous = part if start > last_mark else None
    return total


def _runs(start: int, last: Precise, marks: list[float]) -> Iterator[tuple[int, int]]:
    """Runs of terms that end at each mark, and past the last mark double in length."""
    first, ends = start, [int(mark) for mark in marks if start <= mark < last]
    while start <= last:
        room = max(start - first, 16)
        if (ahead := bisect.bisect_left(ends, start)) < len(ends):
            room = min(ends[ahead] - start + 1, max(start, 16))
        count = int(min(room, last - start + 1))
        if count > _SHORT_RUN:
            count = 1 << (count.bit_length() - 1)
        yield start, count
        start += count


def _run_sum(term: Function, start: int, count: int, size: Precise) -> Precise:
    """The sum of a run, by Richardson extrapolation of trapezoid sums in h² to stride h = 1."""
    if count <= _SHORT_RUN:
        return mp.fsum(term(n) for n in range(start, start + count))
    left, right = term(start), term(start + count)
    inner = (left + right) / 2
    stride = count
    strides: list[int] = []
    table: list[Precise] = []
    while True:
        row = [inner * stride]
        for older, known in zip(reversed(strides), table, strict=True):
            row.append(row[-1] + (row[-1] - known) * (stride**2 - 1) / (older**2 - stride**2))
        change = abs(row[-1] - table[-1]) if len(table) > 4 else mp.inf
        if stride == 1 or change <= mp.eps * 100 * (size + abs(row[-1])):
            return row[-1] + (left - right) / 2
        strides.append(stride)
        table = row
        inner += mp.fsum(term(n) for n in range(start + stride // 2, start + count, stride))
        stride //= 2
