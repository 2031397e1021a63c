"""From a file of records to a lifetime."""

from collections.abc import Iterator

from replacement_core.api.question import Findings, Question
from replacement_core.fitting import Fit
from replacement_core.fitting.intervals.b_lives import B_LIVES, levels_of
from replacement_core.io.records.fitting import fit_file
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.records.options import OPTIONS
from replacement_core.io.tables.formats import Source
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.io.tables.text import is_path
from replacement_core.report.builders.fit import fit_document, named_fits
from replacement_core.report.plots.fit import plot_fit


def answer(question: Question, records: Source) -> Iterator[Findings]:
    """Fit a lifetime to failure records.

    RECORDS is a CSV, Excel or Parquet file, or - for standard input, with a row for each life or,
    with {when}, for each event. Its columns are recognised by their headers and contents; an
    option names one by header or by position, counted from 1.
    """
    options, command = question.options, question.command_line
    files = list(filter(is_path, (records, options.get("assets"))))
    for path in question.stated("plot", "report").values():
        spare_inputs(path, files)
    percents, level = options.get("b_lives", B_LIVES), question.stated("confidence")
    levels_of(percents)  # refuses a bad value before the long work
    reading = question.stated(*OPTIONS, "time_unit", "per_year", "save_lives")
    found: Fit | GroupFits = fit_file(records, **reading)
    if found.reading and (options.get("json") or question.is_verbose):  # else the text begins so
        question.listener.note("\n".join(found.reading.summary(verbose=question.is_verbose)))
    yield Findings(
        result=found,
        data=lambda: found.to_dict(b_lives=percents, **level),
        document=lambda full: fit_document(
            found, full=full, percents=percents, command=command, **level
        ),
        plot=lambda path: plot_fit(found, path, **level),
        failed=isinstance(found, GroupFits) and bool(found.refused),
        fits=named_fits(found, "lifetime"),
    )
