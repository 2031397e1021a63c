"""Reading a status column: what became of each unit. A code that reads two ways is refused."""

import collections
import enum
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError
from replacement_core.io.headers import Column, Header, vocabulary
from replacement_core.io.records.options import CODE_OPTIONS, Options
from replacement_core.io.records.roles import words as w
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.labels import Flags
from replacement_core.io.tables.table import (
    LONGEST_HEADER,
    Cell,
    cell_text,
    distinct_cells,
    faults_by_row,
    folded,
)
from replacement_core.messages import brief, message


class Outcome(enum.IntEnum):
    """What became of a unit. Of an asset's events at the same moment, the greatest counts."""

    RUNNING = 0
    UNFAILED = 1  # whether it runs on or was replaced is not said
    NEW = 2
    PREVENTIVE = 3
    RETIRED = 4
    FAILED = 5
    FAILED_BEFORE = 6
    FAILED_BETWEEN = 7


Outcomes = NDArray[np.int8]
Meaning = Literal["failed", "running", "neutral"]

_MEANINGS = {
    **dict.fromkeys(w.FAILED, Outcome.FAILED),
    **dict.fromkeys(w.PREVENTIVE, Outcome.PREVENTIVE),
    **dict.fromkeys(w.SUSPENDED, Outcome.UNFAILED),
    **dict.fromkeys(w.RUNNING, Outcome.RUNNING),
    **dict.fromkeys(vocabulary("left-censored"), Outcome.FAILED_BEFORE),
    **dict.fromkeys(vocabulary("interval interval-censored"), Outcome.FAILED_BETWEEN),
}
_SIDES = {"left": Outcome.FAILED_BEFORE, "right": Outcome.UNFAILED}  # of censoring, or of a car
_IN_LOGS = {
    **dict.fromkeys(w.REPAIRED, Outcome.FAILED),
    **dict.fromkeys(w.SEEN, Outcome.RUNNING),
    **dict.fromkeys(w.NEW, Outcome.NEW),
    **dict.fromkeys(w.RENEWAL, Outcome.PREVENTIVE),
    **dict.fromkeys(w.RETIRED, Outcome.RETIRED),
}
_WORDS = {
    Outcome.FAILED: "failed",
    Outcome.FAILED_BEFORE: "failed before its age",
    Outcome.FAILED_BETWEEN: "failed between its ages",
    Outcome.PREVENTIVE: "replaced before failing",
    Outcome.NEW: "new",
    Outcome.RETIRED: "retired",
    Outcome.UNFAILED: "not failed",
    Outcome.RUNNING: "still running",
}
_UNFAILED = w.PREVENTIVE | w.SUSPENDED | w.RUNNING
_SURVIVAL_REMARK = re.compile(r"\b(still|suspended|censored|not failed|no failure)\b")
_LEGEND = re.compile(r"\b([01])\s*[=:]\s*([^\W\d][\w ]*?)\s*(?:[^\w ]|\d|$)")
_YES = vocabulary("1 y yes t true x")
_NO = vocabulary("0 n no false")
_EITHER_WAY = vocabulary("censor cens censoring")  # programs code these both ways round
_NEUTRAL = _EITHER_WAY | vocabulary("status state outcome result condition delta indicator")
_FILLERS = vocabulary("is has was flag observed occurred code or unit right still y n 0 1")
_MOSTLY = 0.9
_SLIPS = 2  # rows with one unknown status that may be typing errors, in a short file


def header_meaning(header: Header) -> Meaning | None:
    """What "yes" or 1 means under this header, or None if it does not head a status."""
    words = set(header.words - _FILLERS)
    if words & {"event", "censoring", "censor"}:
        words.discard("type")
    if not words or not words <= w.FAILED | _UNFAILED | _NEUTRAL or words in ({"c"}, {"s"}, {"f"}):
        return None
    fails, runs = bool(words & w.FAILED), bool(words & _UNFAILED)
    if fails == runs or words & _EITHER_WAY:
        return "neutral"
    return "failed" if fails else "running"


def status_evidence(
    counts: Mapping[str, int], stated: Collection[str] = (), *, headed: bool
) -> Holds:
    """Whether the cells say failed or running outright, or might be codes for that."""
    codes = set(map(_code, counts)) - {""}
    known = _MEANINGS | _IN_LOGS | (_SIDES if headed or codes & _MEANINGS.keys() else {})
    outcomes = {known[code] >= Outcome.FAILED for code in codes if code in known}
    explained = {code for code in map(_code, stated) if code in codes and not code.isdigit()}
    understood = sum(count for text, count in counts.items() if outcomes and _code(text) in known)
    if (
        len(outcomes) == 2 and understood >= _MOSTLY * sum(counts.values())
    ) or explained - _YES - _NO:
        return Holds.STATUS_WORDS
    telling = any(len(code) > 2 for code in codes & (_MEANINGS.keys() | w.FOREIGN_STATUS))
    telling = telling or {"f", "s"} <= codes or any(map(_SURVIVAL_REMARK.search, codes))
    coded = codes in ({"1", "2"}, {"-1", "0", "1"}, {"t", "f"}) or (codes and codes <= _YES | _NO)
    return Holds.STATUS_CODES if telling or coded else Holds.NOTHING


def read_status(
    row_filter: RowFilter,
    roles: Mapping[str, Column],
    options: Options,
    *,
    log: bool,
    in_service: Flags | None = None,
) -> tuple[Outcomes, dict[str, Outcome]]:
    """Each row's outcome, and what each code means. A unit `in_service` needs no status."""
    column = roles["status"]
    cells, places = distinct_cells(column.cells)
    codes = list(map(_code, cells))
    tally: collections.Counter[str] = collections.Counter()
    for code, count in zip(codes, np.bincount(places[row_filter.kept]).tolist(), strict=False):
        tally[code] += count
    known = _MEANINGS | (_IN_LOGS if log else _SIDES)
    names_modes = roles.get("mode") is column
    if not any(known.get(code) == Outcome.FAILED for code in codes):
        # With no word for a failure beside it, a replacement may well be one.
        known = {code: one for code, one in known.items() if code not in w.RENEWAL}
    if names_modes:
        # A log's rows are events, and a removal is one too. Elsewhere no mode means no failure.
        unnamed = Outcome.FAILED if log or in_service is not None else Outcome.UNFAILED
        meanings = _mode_meanings(column, list(+tally), options, known, unnamed)
    elif any(name in options for name in CODE_OPTIONS):
        meanings = _stated_meanings(column, tally, codes, options, known)
    else:
        meanings = _evident_meanings(column, list(+tally), known)
    blank = np.array([not code for code in codes])[places]
    if in_service is not None and in_service[blank & row_filter.kept].all():
        meanings[""] = Outcome.RUNNING if names_modes else meanings.get("", Outcome.RUNNING)

    if "failed_code" in options:
        remedy = "is not among the stated codes; add it with {failed_code} or {running_code}"
        if log:
            remedy += " (or {preventive_code})"
    elif log:
        remedy = "is not a known event; use {failed_code}, {preventive_code} or {running_code}"
    else:
        remedy = "is not a known status; correct it, or use {failed_code} and {running_code}"
        if all(code.isdigit() for code in codes):
            remedy += " (or {failures}, if the column counts failures)"
    unknown = {at: cell_text(cells[at]) for at, code in enumerate(codes) if code not in meanings}
    remedy = message(" " + remedy)
    reasons = {
        at: (brief(text) if codes[at] else "an empty cell") + remedy for at, text in unknown.items()
    }
    name = "running_code" if Outcome.FAILED in meanings.values() else "failed_code"
    choices = sorted({text.strip() for at, text in unknown.items() if tally[codes[at]]})
    # A rare unknown code may be a typing error, whose row can be skipped. A frequent one is not.
    rare = max(_SLIPS, tally.total() / 20)
    usual = {at: why for at, why in reasons.items() if tally[codes[at]] > rare}
    row_filter.refuse(column, faults_by_row(usual, places), option=name, choices=choices)
    row_filter.reject(column, faults_by_row(reasons, places), option=name, choices=choices)
    outcomes = np.array([meanings.get(code, Outcome.RUNNING) for code in codes], dtype=np.int8)
    outcomes = outcomes[places]
    if names_modes and in_service is not None:
        outcomes[blank & in_service] = Outcome.RUNNING
    return outcomes, {code: meanings[code] for code in +tally if code in meanings}


def legend(meanings: Mapping[str, Outcome]) -> str:
    """The note that says what each code was taken to mean."""
    parts = [
        f"{', '.join(map(brief, found[:6]))} = {words}"
        for outcome, words in _WORDS.items()
        if (found := sorted(code for code, one in meanings.items() if one == outcome))
    ]
    return f"status: {'; '.join(parts)}"


def _code(cell: Cell) -> str:
    text = cell_text(cell).strip()[:LONGEST_HEADER]
    if text.isascii() and text.isalnum():
        return text.lower()
    text = folded(unicodedata.normalize("NFKC", text)).casefold()
    text = " ".join(re.sub(r"(?<=\w)[-_](?=\w)", " ", text).split())
    return re.sub(r"(?<=\d)[.,]0+$|(?<=\w)\.$", "", text)


def _evident_meanings(
    column: Column, codes: Sequence[str], known: Mapping[str, Outcome]
) -> dict[str, Outcome]:
    meaning = header_meaning(column)
    # Beside T, F is "false" and not "failed".
    no = _NO | {"f"} if "t" in codes else _NO
    meanings = {code: known[code] for code in codes if code in known.keys() - no}
    binary = [code for code in codes if code in _YES | no]
    if not binary or len(meanings) > len(binary):
        return meanings
    # A legend such as "event (0 = failed)" outranks the header's name.
    if stated := _LEGEND.search(column.text[:LONGEST_HEADER]):
        word = _code(stated[2])
        meaning = None
        if word in w.FAILED | _UNFAILED:
            meaning = "failed" if (word in w.FAILED) == (stated[1] == "1") else "running"
    if meaning in ("failed", "running"):
        fails = {code: (code in _YES) == (meaning == "failed") for code in binary}
        return meanings | {c: Outcome.FAILED if fails[c] else Outcome.UNFAILED for c in fails}
    if len({outcome >= Outcome.FAILED for outcome in meanings.values()}) == 2:
        return meanings
    example = next((code for code in binary if code in _YES), binary[0])
    raise column.question(
        "failed_code",
        "holds {}, which is ambiguous: some programs write 1 or yes for a failure, others for a "
        "unit still running. Give the value that means failed, such as {failed_code}",
        " and ".join(sorted(binary)),
        choices=sorted(binary),
        failed_code=example,
    )


def _mode_meanings(
    column: Column,
    codes: Sequence[str],
    options: Options,
    known: Mapping[str, Outcome],
    unnamed: Outcome,
) -> dict[str, Outcome]:
    """In a column of failure modes, a word is a mode unless it says or may say something else."""
    # S may be for shock, and "left" for the left bearing.
    meanings = {c: one for c, one in known.items() if len(c) > 1 and c not in _SIDES}
    meanings |= {"": unnamed, **dict.fromkeys(w.NO_MODE, Outcome.UNFAILED)}
    stated = (Outcome.FAILED, Outcome.RUNNING, Outcome.PREVENTIVE)
    for name, outcome in zip(CODE_OPTIONS, stated, strict=True):
        meanings |= dict.fromkeys(map(_code, options.each(name)), outcome)
    for code in (code for code in codes if code not in meanings):
        if {code, *code.split()} & (w.NOT_A_MODE | w.FOREIGN_STATUS):
            advice = (
                "holds {}, which may be a failure mode or a unit that did not fail. Say which, by "
                "giving it as {failed_code} or {running_code}"
            )
            raise column.question("running_code", advice, brief(code), choices=[code])
    return {code: meanings.get(code, Outcome.FAILED) for code in codes}


def _stated_meanings(
    column: Column,
    tally: collections.Counter[str],
    codes: Sequence[str],
    options: Options,
    known: Mapping[str, Outcome],
) -> dict[str, Outcome]:
    failed, running, preventive = (set(map(_code, options.each(name))) for name in CODE_OPTIONS)
    if both := failed & (running | preventive) or running & preventive:
        raise InputError(f"{brief(min(both))} cannot mean both failed and running, or replaced")
    if failed and not failed & set(codes):
        texts = brief(min(failed)), brief([*tally])
        template = "never holds the failed code {}, only {}"
        raise column.question("failed_code", template, *texts, choices=sorted(tally))
    meanings = dict.fromkeys(failed, Outcome.FAILED) | dict.fromkeys(running, Outcome.RUNNING)
    meanings |= dict.fromkeys(preventive, Outcome.PREVENTIVE)
    others = [code for code in +tally if code not in meanings]
    # A row marked "failed" but not among the stated failed codes needs the user's word.
    evident = {c: known[c] for c in others if c in known and not (failed and c in w.FAILED)}
    if failed:
        evident = {code: one for code, one in evident.items() if one != Outcome.FAILED}
    if not (failed and (running or preventive)) and others:
        # One other value is plainly the opposite. Of several, the rarer may be slips.
        usual = max(others, key=lambda code: (code in _YES | _NO | _UNFAILED, tally[code]))
        if usual not in evident and not (failed and usual in (w.FAILED | w.REPAIRED) - {"f"}):
            meanings[usual] = Outcome.UNFAILED if failed else Outcome.FAILED
    return evident | meanings
