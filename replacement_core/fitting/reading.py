"""Records that were read from a file, with a summary of how its columns were understood."""

import os
from collections.abc import Mapping
from typing import Any, Self

import attrs

from replacement_core.fitting.records import Records
from replacement_core.messages import Detail, brief
from replacement_core.numerics.formatting import counted, listing


@attrs.frozen(kw_only=True, eq=False)
class Reading:
    """`groups` holds the records for each value of the column `by`, if there is one."""

    records: Records
    source: str
    files: tuple[str | os.PathLike[str], ...]
    rows: int
    columns: Mapping[str, str]  # role: header
    guessed: tuple[str, ...]  # the roles whose columns the user did not name
    ignored: tuple[str, ...]
    unit: str | None
    dated: bool  # whether the ages were computed from dates
    notes: tuple[str, ...]
    skipped: tuple[str, ...]
    cautions: tuple[str, ...]
    where: tuple[str, ...]
    stated: Mapping[str, float | str]
    """One asset's values of the covariates."""
    renewals: Any = attrs.field(repr=False)
    """The `Renewals` of a dated log, from which a register's ages count; otherwise None."""
    by: str | None
    groups: Mapping[str, Records]
    group_cautions: Mapping[str, tuple[str, ...]]

    @property
    def repaired(self) -> bool:
        return self.records.repaired

    def of_group(self, value: str) -> Self:
        cautions = (*self.cautions, *self.group_cautions[value])
        return attrs.evolve(self, records=self.groups[value], cautions=cautions)

    def counts(self) -> str:
        records = self.records
        failures = counted(records.failures, "failure")
        if records.repaired:
            return f"{failures} of {counted(records.suspensions, 'repaired unit')}"
        late = int(records.count[records.entry > 0].sum())
        vague = int(records.count[records.failed & (records.upper > records.lower)].sum())
        return (
            failures
            + (f" ({vague:,} known only within an interval)" if vague else "")
            + f", {counted(records.suspensions, 'suspension')}"
            + (f"; {counted(late, 'unit')} entered late" if late else "")
        )

    def summary(self, *, verbose: bool = True) -> list[str]:
        """What was read, as lines. Unless `verbose`, only what was guessed, changed or left out."""
        title = f"Read {counted(self.rows, 'row')} of {self.source}: {self.counts()}"
        roles = {role: f"{role} = {brief(name)}" for role, name in self.columns.items()}
        lines: list[str] = []
        if verbose:
            lines.append(f"columns used: {', '.join(roles.values())}")
            lines.append(f"of which guessed: {listing(list(self.guessed))}")
            lines.append(f"columns ignored: {listing(list(map(brief, self.ignored)))}")
        else:
            if self.dated:
                title += f"; ages in {self.unit}"
            if self.guessed:
                lines.append(f"columns guessed: {', '.join(roles[role] for role in self.guessed)}")
        lines += [note for note in self.notes if verbose or not isinstance(note, Detail)]
        lines += ["skipped " + row for row in self.skipped]
        return [title, *("  " + line for line in lines)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "rows": self.rows,
            "columns": dict(self.columns),
            "ignored": list(self.ignored),
            "unit": self.unit,
            "notes": list(self.notes),
            "skipped": list(self.skipped),
            "repaired": self.repaired,
        }
