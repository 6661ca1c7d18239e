"""How the files were understood, in the terminal."""

from collections.abc import Iterator

from bnrisk.cli.output import print_json, print_problems, print_table, print_warnings, say
from bnrisk.errors import counted, listing
from bnrisk.readers.source import FileSummary
from bnrisk.risk.cautions import percent
from bnrisk.workflows.check import CheckResult, SeriesSummary

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space", "spaces": "space"}


def show_check(result: CheckResult, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        for file in result.files:
            say("\n  ".join(_describe(file)) + "\n")
        if result.series:
            headers = ["Series", "Readings", "Bad", "Lowest", "Highest", "Unit", "Coverage", "Worst quarter"]
            print_table(headers, map(_series_row, result.series), numeric=(1, 2, 3, 4, 6))
            say()
        if result.items:
            rows = [
                [
                    item["id"],
                    item["material"],
                    item["network"],
                    _sources(item["sources"]),
                    item["measurements"] or "",
                ]
                for item in result.items
            ]
            print_table(["Item", "Material", "Network", "Inputs", "Measurements"], rows)
            say()
    print_warnings([*result.warnings, *(warning for series in result.series for warning in series.warnings)])
    print_warnings(
        f"{item} could not be assessed in {listing(periods)}."
        for item, periods in result.not_assessable.items()
    )
    if result.problems:
        print_problems(result.problems)
    elif not as_json:
        span = (
            f" An update would cover {' to '.join(dict.fromkeys([result.periods[0], result.periods[-1]]))}."
            if result.periods
            else ""
        )
        say(
            f"No errors in {counted(len(result.items), 'item')} and "
            f"{counted(len(result.files), 'data file')}.{span}"
        )


def _describe(file: FileSummary) -> Iterator[str]:
    yield f"{file.name} ({file.role})"
    form = [file.encoding or file.container]
    form += [f"{_SEPARATORS.get(file.separator, file.separator)}-separated"] if file.separator else []
    form += (
        ["decimal comma" if file.decimal == "," else "decimal point"] if file.role != "inspections" else []
    )
    yield (
        f"Form:    {', '.join([*form, *filter(None, [file.layout])])}; "
        f"{counted(file.rows, 'row')} from row {file.first_data_row}"
    )
    by_role: dict[str, list[str]] = {}
    for label, role in file.columns.items():
        by_role.setdefault(role, []).append(label)
    yield "Columns: " + "; ".join(f"{role} = {listing(labels, 6)}" for role, labels in by_role.items())
    by_unit: dict[str, list[str]] = {}
    for label, unit in file.units.items():
        by_unit.setdefault(unit, []).append(label)
    if by_unit:
        yield "Units:   " + "; ".join(f"{unit} for {listing(labels, 6)}" for unit, labels in by_unit.items())
    if file.first:
        yield f"Dates:   {file.first} to {file.last}; order {file.date_order}; zone {file.timezone}"
    yield from (f"Note:    {note}" for note in dict.fromkeys(file.notes))


def _series_row(series: SeriesSummary) -> list[object]:
    shares = series.coverage
    worst = min(shares, key=shares.__getitem__, default=None)
    return [
        series.name,
        f"{series.readings:,}",
        f"{sum(series.bad_readings.values()):,}",
        *("-" if value is None else f"{value:.4g}" for value in (series.lowest, series.highest)),
        series.unit,
        percent(sum(shares.values()) / len(shares)) if shares else "-",
        f"{worst}: {percent(shares[worst])}" if worst and shares[worst] < 0.995 else "",
    ]


def _sources(sources: dict[str, str]) -> str:
    return "; ".join(f"{name}: {source}" for name, source in sources.items() if source != "default")
