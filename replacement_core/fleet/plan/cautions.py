"""The cautions of a plan's rows, without repeats: counted for a summary, or labelled for a file."""

import collections
import itertools
from collections.abc import Iterator, Sequence

from replacement_core.fleet.budget.capped_plan import TOO_COSTLY
from replacement_core.fleet.register.read_register import Register
from replacement_core.messages import message

_MOST_SHOWN = 3
_SHORT = 80  # characters, of a caution that a label would hardly shorten


def commonest(rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    """The commonest cautions, with how many assets each concerns."""
    cautioned = list(filter(None, rows))
    counts = collections.Counter(itertools.chain.from_iterable(cautioned))
    del counts[TOO_COSTLY]  # the budget names those assets
    for caution, count in counts.most_common(_MOST_SHOWN):
        yield message("{:,} of {:,} assets: {}", count, len(rows), caution)
    if len(counts) > _MOST_SHOWN:
        yield f"In all, {len(cautioned):,} assets have a caution; the plan gives each one."


def labelled(rows: list[tuple[str, ...]], register: Register, answered: int) -> list[str]:
    """Each row's cell. A shared caution is given in its first row, and its label in the others.

    Shared ones are those about a fit, and those of all the `answered` rows. A label names no row
    number, which sorting would falsify. The list of `rows` is overwritten.
    """
    fits = register.grouped.every_fit.values() if any(rows) else ()
    of_fits = {text for fit in fits for text in fit.decision_cautions()}
    candidates = {text for text in (*of_fits, *next(filter(None, rows), ())) if len(text) > _SHORT}
    found = filter(candidates.__contains__, itertools.chain.from_iterable(rows))
    labels: dict[str, str] = {}
    row = 0
    for caution, count in collections.Counter(found if candidates else ()).items():
        if count > 1 and (count == answered or caution in of_fits):
            name = f"Caution {len(labels) + 1}"
            row = next(at for at in range(row, len(rows)) if caution in rows[at])
            in_full = f"[{name}, in full] {caution}"
            rows[row] = tuple(in_full if text == caution else text for text in rows[row])
            labels[caution] = f"[{name} applies: see the row that gives it in full]"
    if not labels:
        return list(map(" ".join, rows))
    cells = {row: " ".join([labels.get(text, text) for text in row]) for row in set(rows)}
    return list(map(cells.__getitem__, rows))
