"""Reading a status column: which rows are failures. A code that reads two ways is refused."""

import collections
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from replacement_core.errors import InputError, brief
from replacement_core.fitting.records import Flags
from replacement_core.io.headers import Column, Header, vocabulary
from replacement_core.io.tables.table import LONGEST_HEADER, Cell, cell_text

_FAILED = vocabulary(
    "f fail failed failure event broken dead died death uncensored",
    "corrective cm breakdown unplanned unscheduled",
)
_RUNNING = vocabulary(
    "s c susp suspend suspended suspension censored right-censored running still-running working",
    "operating in-service active alive survived survivor ok unfailed not-failed no-failure",
    "preventive preventative pm planned scheduled in-use still-in-use still-in-service",
)
_SURVIVAL_REMARK = re.compile(r"\b(still|suspended|censored|not failed|no failure)\b")
_LEGEND = re.compile(r"\b([01])\s*[=:]\s*([^\W\d][\w ]*?)\s*(?:[^\w ]|\d|$)")
_YES = vocabulary("1 y yes t true x")
_NO = vocabulary("0 n no false")
_EITHER_WAY = vocabulary("censor cens censoring")  # programs code these both ways round
_NEUTRAL = _EITHER_WAY | vocabulary("status state outcome result condition delta indicator")
_FILLERS = vocabulary("is has was flag observed occurred code or unit right still y n 0 1")

Meaning = Literal["failed", "running", "neutral"]


def header_meaning(header: Header) -> Meaning | None:
    """What "yes" or 1 means under this header, or None if it does not head a status."""
    words = set(header.words - _FILLERS)
    if words & {"event", "censoring", "censor"}:
        words.discard("type")
    if not words or not words <= _FAILED | _RUNNING | _NEUTRAL or words in ({"c"}, {"s"}, {"f"}):
        return None
    fails, runs = bool(words & _FAILED), bool(words & _RUNNING)
    if fails == runs or words & _EITHER_WAY:
        return "neutral"
    return "failed" if fails else "running"


def looks_like_status(cells: Iterable[Cell]) -> Literal["words", "codes"] | None:
    """Whether the cells say failed or running outright, or might be codes for that."""
    codes = {_code(cell) for cell in set(cells)} - {""}
    if codes & _FAILED and codes & _RUNNING and codes <= _FAILED | _RUNNING:
        return "words"
    telling = any(len(code) > 2 for code in codes & (_FAILED | _RUNNING)) or {"f", "s"} <= codes
    telling = telling or any(map(_SURVIVAL_REMARK.search, codes))
    return "codes" if telling or codes == {"1", "2"} or (codes and codes <= _YES | _NO) else None


def read_status(
    column: Column,
    failed_codes: Sequence[str],
    running_codes: Sequence[str],
    removal: Column | None,
) -> tuple[Flags, str]:
    """Whether each row is a failure, and the codes' meanings in words.

    A unit whose cell in the `removal` column is empty needs no status: it is still running.
    """
    cells = column.cells
    code_of = {cell: _code(cell) for cell in dict.fromkeys(cells)}
    codes = list(dict.fromkeys(code_of.values()))
    if failed_codes or running_codes:
        meanings = _stated_meanings(column, codes, failed_codes, running_codes)
    else:
        meanings = _evident_meanings(column, codes)
    if removal is not None and "" in codes:
        pairs = zip(cells, removal.cells, strict=True)
        if not any(_code(date) for cell, date in pairs if not code_of[cell]):
            meanings.setdefault("", False)
    if not meanings.keys() >= set(codes):
        remedy = "is not a known status; correct it, or use --failed-code and --running-code"
        if all(code.isdigit() for code in codes):
            remedy += " (or --failures, if the column counts failures)"
        faults = {
            row: f"{brief(cell_text(cell)) if code_of[cell] else 'an empty cell'} {remedy}"
            for row, cell in enumerate(cells)
            if code_of[cell] not in meanings
        }
        column.table.refuse(column.position, faults)
    fails = {cell: meanings[code] for cell, code in code_of.items()}
    legend = [
        f"{', '.join(brief(code) for code in found[:6])} = {word}"
        for word, value in (("failed", True), ("still running", False))
        if (found := sorted(code for code in codes if meanings[code] == value))
    ]
    return np.fromiter(map(fails.__getitem__, cells), bool, len(cells)), "; ".join(legend)


def _code(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", cell_text(cell)).casefold()
    text = " ".join(re.sub(r"(?<=\w)[-_](?=\w)", " ", text).split())
    return re.sub(r"(?<=\d)[.,]0+$|(?<=\w)\.$", "", text)


def _evident_meanings(column: Column, codes: Sequence[str]) -> dict[str, bool]:
    meaning = header_meaning(column)
    # Beside T, F is "false" and not "failed".
    no = _NO | {"f"} if "t" in codes else _NO
    meanings = {code: code in _FAILED for code in codes if code in (_FAILED | _RUNNING) - no}
    binary = [code for code in codes if code in _YES | no]
    if not binary or len(meanings) > len(binary):
        return meanings
    # A legend such as "event (0 = failed)" outranks the header's name.
    if legend := _LEGEND.search(column.text[:LONGEST_HEADER]):
        word = _code(legend[2])
        meaning = None
        if word in _FAILED | _RUNNING:
            meaning = "failed" if (word in _FAILED) == (legend[1] == "1") else "running"
    if meaning in ("failed", "running"):
        return meanings | {code: (code in _YES) == (meaning == "failed") for code in binary}
    if set(meanings.values()) == {True, False}:
        return meanings
    example = next((code for code in binary if code in _YES), binary[0])
    raise column.refusal(
        f"holds {' and '.join(sorted(binary))}, which "
        "is ambiguous: some programs write 1 or yes for a failure, others for a unit still "
        f"running. Give the value that means failed, such as --failed-code {example}"
    )


def _stated_meanings(
    column: Column, codes: Sequence[str], failed_codes: Sequence[str], running_codes: Sequence[str]
) -> dict[str, bool]:
    failed, running = set(map(_code, failed_codes)), set(map(_code, running_codes))
    if failed & running:
        raise InputError(f"{brief(min(failed & running))} cannot mean both failed and running")
    if failed and not failed & set(codes):
        raise column.refusal(
            f"never holds the failed code {brief(min(failed))}, only {brief(codes)}"
        )
    meanings = dict.fromkeys(failed, True) | dict.fromkeys(running, False)
    others = [code for code in codes if code not in meanings]
    if not (failed and running) and others:
        # One other value is plainly the opposite. Of several, the rarer may be slips.
        tally = collections.Counter(map(_code, column.sample))
        usual = max(others, key=lambda code: (code in _YES | _NO | _RUNNING, tally[code]))
        if usual not in (_FAILED - {"f"} if failed else _RUNNING):
            meanings[usual] = not failed
    evident = {code: code in _FAILED for code in others if code in _FAILED | _RUNNING}
    # A row marked "failed" but not among the stated failed codes needs the user's word.
    return {code: fails for code, fails in evident.items() if not (fails and failed)} | meanings
