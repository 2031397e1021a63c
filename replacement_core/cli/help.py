"""`--help`, with every command's flags grouped by the task that they serve."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

import click

GOALS, RECORDS, UNITS = "What to seek", "A lifetime from records", "Units"

_OTHERS = "Options"  # click's own title, which keeps any flag that has no place here
_TASKS = {
    "What to ask": "vary, at, age, cycles, digits",
    GOALS: "lower, upper",
    "Periods and budget": "budget, periods, period-length, level",
    "What to fit": "family, discrete, fixed, mode, covariate, category, repaired",
    "Which rows": "where, by, skip-bad-rows",
    "Logs of events": "when, asset, start, assets, assets-sheet",
    "Dates": "as-of, unit, date-order",
    "Columns, if they are not recognised": (
        "time, status, entry, count, lower COLUMN, upper COLUMN, installed, removed, inspected, "
        "failures, suspensions, ignore"
    ),
    "Status words": "failed-code, running-code, preventive-code",
    "How the file was saved": "sheet, encoding, decimal",
    RECORDS: "",
    "How sure it is": "draws, seed, confidence, b-lives",
    UNITS: "time-unit, per-year",
    "Large fleets": "workers, scheduler",
    "Output": "output, save-lives, plot, report, csv, json",
    _OTHERS: "",
}
_TASK_OF = {f"--{name}": task for task, names in _TASKS.items() for name in names.split(", ")}
_FEW = 5  # so many flags read better as one list

Row = tuple[str, str]


class TaskFormatter(click.HelpFormatter):
    """Holds back the lists of a help page, to print them by task."""

    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self._lists: dict[str, list[Row]] = {}
        self._title = _OTHERS

    @contextlib.contextmanager
    def section(self, name: str) -> Iterator[None]:
        self._title = name
        yield

    def write_dl(self, rows: Iterable[Row], *_layout: int, **_named_layout: int) -> None:
        self._lists.setdefault(self._title, []).extend(rows)

    def sections(self) -> dict[str, list[Row]]:
        """The rows under each title. A command's own sections come before those of the tasks."""
        lists = dict(self._lists)
        loose = lists.pop(_OTHERS, [])
        many = len(loose) + sum(map(len, (lists.get(task, ()) for task in _TASKS))) > _FEW
        for row in loose:
            lists.setdefault(_task_of(row[0]) if many else _OTHERS, []).append(row)
        titles = [*(title for title in lists if title not in _TASKS), *_TASKS]
        return {title: lists[title] for title in titles if title in lists}

    def getvalue(self) -> str:
        page = click.HelpFormatter(width=self.width)
        page.write(super().getvalue())
        for title, rows in self.sections().items():
            with page.section(title):
                page.write_dl(rows)
        return page.getvalue()


class HelpContext(click.Context):
    formatter_class = TaskFormatter


def _task_of(spelling: str) -> str:
    """By a flag with its placeholder, or else by its first name."""
    return _TASK_OF.get(spelling) or _TASK_OF.get(spelling.split()[0].rstrip(","), _OTHERS)
