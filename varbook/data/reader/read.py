"""The two public readers."""

from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.inputs import warn
from .checks import check_calendar, check_prices, check_returns
from .columns import choose_column
from .dates import ORDERS
from .files import read_grids
from .grid import Grid
from .series import Reading, read_column
from .table import Table, find_table


def read_prices(
    path: str | PathLike[str],
    column: str | None = None,
    *,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read daily prices from a CSV, text or .xlsx file, as it was downloaded.

    The encoding, separator, header, spelling of dates and marks in numbers are worked out from the file.
    Where it can be read in two ways, the error names the argument that settles it. A file may have up to
    50 MB (a workbook counts unpacked), 500,000 lines and 10 million cells.

    Parameters
    ----------
    path : str or path
        The file. Its dates may run down a column or across a row, oldest or newest first.
    column : str, optional
        The name of the prices. By default the adjusted close, else the close, else a column called price,
        last or the like, else the only column of numbers. Without a header, the second column is
        ``"column 2"``. Under a header with fields and tickers, a ticker is enough.
    date_column : str, optional
        The name of the dates, if several columns hold dates.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read 01/02/03. Dates that show their order, such as 2003-02-01, are not affected.
    decimal : {".", ","}, optional
        The decimal mark.
    sheet : str, optional
        The name of the sheet, if several hold a table.
    encoding : str, optional
        The encoding of a text file, if names come out garbled.

    Returns
    -------
    Series
        Prices by date, oldest first, named after the column that was read. ``.attrs["report"]`` says in
        words what was read and left out, and ``.attrs["dropped"]`` counts the rows left out.

    Raises
    ------
    ValueError
        If the file is ambiguous or too large, or has an unreadable date or number, two different prices on
        one day, or a price at or below zero. The message gives the line.

    Warns
    -----
    VarbookWarning
        If rows were dropped or out of order, a price jumps by a factor of 1.5, or the dates have a gap of
        more than 14 days or are not daily.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import varbook as vb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mine.csv")
    ...     _ = path.write_text("Datum;Schluss\\n16.01.2024;1.234,5\\n15.01.2024;1.220,0")
    ...     prices = vb.read_prices(path)
    >>> prices.name, prices.tolist()
    ('Schluss', [1220.0, 1234.5])
    """
    return _read("prices", path, column, date_column, date_order, decimal, sheet, encoding)


def read_returns(
    path: str | PathLike[str],
    column: str | None = None,
    *,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read daily returns, or profits and losses, from a CSV, text or .xlsx file.

    The arguments, limits, Series and report are as in :func:`read_prices`. The default column is one called
    return or the like, else the only column of numbers. Values keep the units that the file shows:
    ``1.5%`` gives 1.5 and ``0.015`` gives 0.015, and simple returns are not turned into log returns.
    Among percentages, -99.99, -999 and -9999 count as missing. A column that looks like prices is refused.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import varbook as vb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "funds.csv")
    ...     _ = path.write_text("Date,Growth,Income\\n20240115,1.5%,0.2%\\n20240116,(0.7%),0.1%")
    ...     returns = vb.read_returns(path, "Growth")
    >>> returns.tolist()
    [1.5, -0.7]
    """
    return _read("returns", path, column, date_column, date_order, decimal, sheet, encoding)


def _read(
    kind: str,
    path: str | PathLike[str],
    column: str | None,
    date_column: str | None,
    date_order: str | None,
    decimal: str | None,
    sheet: str | None,
    encoding: str | None,
) -> pd.Series:
    if not isinstance(path, str | PathLike) or "://" in str(path):
        raise ValueError("path must be the name of a file on this computer. Download or save it first.")
    if date_order not in (None, *ORDERS):
        raise ValueError(f"date_order must be one of {ORDERS}, not {date_order!r}.")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}.")
    for argument, name in {"column": column, "date_column": date_column, "sheet": sheet}.items():
        if not isinstance(name, str | None):
            raise ValueError(f"{argument} must be a name in quotation marks, not {name!r}.")
    file = Path(path).expanduser()
    try:
        table = _only_table(read_grids(file, encoding, sheet), date_column)
        position = choose_column(table, column, kind)
        reading = read_column(table, position, date_order, decimal)
        check = check_prices if kind == "prices" else check_returns
        doubts = check(reading, table.grid) if len(reading.values) > 1 else []
        if len(reading.values) < 2:  # the check drops codes for a missing value
            raise ValueError(f"The column {table.header.name(position)!r} has fewer than two dated values.")
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    return _result(file, table, table.header.name(position), reading, doubts)


def _only_table(grids: dict[str, Grid], date_column: str | None) -> Table:
    tables, problems = {}, {}
    for title, grid in grids.items():
        try:
            if table := find_table(grid, date_column):
                tables[title] = table
        except ValueError as error:
            problems[title] = error
    if len(tables) + len(problems) > 1:
        raise ValueError(f"Several sheets hold a table. Pass sheet= one of {[*tables, *problems]}.")
    if problems:
        raise problems.popitem()[1]
    if not tables:
        raise ValueError(
            "Found no table: it takes at least two dates, each with its day, month and year in one cell, "
            "and numbers beside them. A column of serial numbers is read as dates if date_column= names it."
        )
    return tables.popitem()[1]


def _result(file: Path, table: Table, name: str, reading: Reading, doubts: list[str]) -> pd.Series:
    grid, days = table.grid, reading.days
    notes = [
        f"Dropped {len(rows)} row(s) with {reason} ({grid.places(sorted(rows))})."
        for reason, rows in reading.dropped.items()
    ]
    if table.counted:
        notes.append(f"The dates are serial numbers or Unix times, read as {days[0]} to {days[-1]}.")
    notes += doubts + check_calendar(reading, grid)
    if notes:
        warn(f"{file.name}, column {name!r}: " + " ".join(notes))
    report = [
        f"{file.name}: {grid.source}.",
        f"Read {len(days)} values of {name!r}, {days[0]} to {days[-1]}.",
    ]
    if others := [table.header.name(j) for j in table.numeric[:12] if table.header.name(j) != name]:
        report.append(f"Not read: {', '.join(others)}{', ...' * (len(table.numeric) > 12)}.")
    index = pd.DatetimeIndex(np.array(days, dtype="datetime64[us]"), name="date")
    series = pd.Series(reading.values, index=index, name=name, dtype=float)
    series.attrs = {"report": "\n".join(report + notes), "dropped": sum(map(len, reading.dropped.values()))}
    return series
