"""A historian or a laboratory database, through SQLAlchemy."""

import sqlite3
import ssl
import time
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import URL, Connection, Engine, NullPool, bindparam, create_engine, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, OperationalError

from bnrisk.connectors.interface import PassingError, SourceError
from bnrisk.connectors.retries import cause_of, each_within, timed_out
from bnrisk.connectors.settings import SqlSettings, existing_file, is_loopback
from bnrisk.connectors.sql_query import for_binding, parameters
from bnrisk.core.errors import missing_extra
from bnrisk.readers import limits

_ROWS_PER_FETCH = 50_000
_SQLITE_STEPS_PER_CHECK = 100_000
_SQLITE_PASSING = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_IOERR)
_SECOND = timedelta(seconds=1)


def _url(settings: SqlSettings) -> URL:
    """Text that cannot be read is not repeated, as it may hold a password."""
    try:
        url = make_url(settings.url)
        if url.get_backend_name() != "sqlite" and (
            "@" in f"{url.host}{url.database}" or settings.url.partition("?")[0].count("@") > 1
        ):
            raise ValueError
    except ArgumentError, ValueError:
        raise SourceError(
            "the `url` cannot be read. Write it as postgresql://USER@HOST/DATABASE or sqlite:///FILE, "
            "and name the password's variable with `password_env`"
        ) from None
    is_plain_postgres = url.drivername in ("postgres", "postgresql")
    return url.set(drivername="postgresql+psycopg") if is_plain_postgres else url


def postgres_tls(url: URL, ca_file: Path | None) -> dict[str, str]:
    """TLS with a verified server, unless the server is on this computer or the URL turns TLS off."""
    stated = url.query.get("sslmode")
    hosts = [*filter(None, [url.host]), *url.normalized_query.get("host", ())]
    hosts += url.normalized_query.get("hostaddr", ())
    is_local = all(is_loopback(host) or host.startswith("/") for host in hosts)
    if not ca_file and (stated == "disable" or (is_local and stated is None)):
        return {}
    authority = ca_file or url.query.get("sslrootcert") or ssl.get_default_verify_paths().cafile or "system"
    return {"sslmode": "verify-ca" if stated == "verify-ca" else "verify-full", "sslrootcert": str(authority)}


def _may_be_capped(rows: int) -> bool:
    """Some historians' drivers stop at a round number of rows, and do not say so."""
    is_round = rows % 100 == 0 and len(str(rows).rstrip("0")) <= 2
    return rows >= 100 and (is_round or rows.bit_count() == 1 or (rows + 1).bit_count() == 1)


def _cell(cell: Any) -> Any:
    if isinstance(cell, Decimal):
        return float(cell)
    return cell.astimezone(UTC) if isinstance(cell, datetime) and cell.tzinfo else cell


def _frame(rows: Sequence[Sequence[Any]], names: list[str]) -> pd.DataFrame:
    columns = [list(map(_cell, column)) for column in zip(*rows, strict=True)]
    return pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis="columns")


class SqlConnector:
    def __init__(self, settings: SqlSettings, folder: Path) -> None:
        self._settings, self._folder, self._url = settings, folder, _url(settings)
        self._backend = self._url.get_backend_name()

    def read(self, tags: Sequence[str], start: datetime, end: datetime) -> pd.DataFrame:
        table = self._table(tags, start, end)
        return self._whole(table, tags, start, end) if _may_be_capped(len(table)) else table

    def _whole(
        self, table: pd.DataFrame, tags: Sequence[str], start: datetime, end: datetime, *, grew: bool = False
    ) -> pd.DataFrame:
        """Ask for each half of the time, until every part has fewer rows than the cap that is suspected.

        `grew` is whether an earlier halving has found more rows.
        """
        if (seconds := (end - start) // _SECOND) < 2:
            if grew:
                raise SourceError(
                    f"the query gives {len(table):,} rows however short the time, so it is capped"
                )
            return table
        middle = start + seconds // 2 * _SECOND
        halves = [(self._table(tags, *span), span) for span in ((start, middle), (middle, end))]
        grew |= sum(len(half) for half, _ in halves) > len(table)
        parts = [
            self._whole(half, tags, *span, grew=grew) if len(half) == len(table) else half
            for half, span in halves
            if len(half)
        ]
        return pd.concat(parts, ignore_index=True) if sum(map(len, parts)) > len(table) else table

    def _table(self, tags: Sequence[str], start: datetime, end: datetime) -> pd.DataFrame:
        chunks, cells = [], 0
        for chunk in each_within(self._settings.timeout, lambda: self._chunks(tags, start, end)):
            chunks.append(chunk)
            if (cells := cells + chunk.size) > limits.PARQUET_CELLS:
                raise SourceError(
                    f"the query gives more than the limit of {limits.PARQUET_CELLS:,} cells. "
                    "Ask for a shorter period, or add `and tag in :tags`"
                )
        return pd.concat(chunks, ignore_index=True) if chunks else pd.DataFrame()

    def _chunks(self, tags: Sequence[str], start: datetime, end: datetime) -> Iterator[pd.DataFrame]:
        statement = text(for_binding(self._settings.query))
        bound: dict[str, Any] = {"start": self._moment(start), "end": self._moment(end)}
        if "tags" in parameters(self._settings.query):
            statement, bound["tags"] = statement.bindparams(bindparam("tags", expanding=True)), list(tags)
        self._heard_at = time.monotonic()
        try:
            # Nothing is ever committed: closing the connection rolls it back.
            with self._engine().connect() as connection:
                self._prepare(connection, str(start.tzinfo))
                result = connection.execute(statement, bound, execution_options={"stream_results": True})
                for rows in result.partitions(_ROWS_PER_FETCH):
                    self._heard_at = time.monotonic()
                    yield _frame(rows, list(result.keys()))
        except DBAPIError as error:
            raise self._failure(error) from None

    def _moment(self, moment: datetime) -> datetime | str:
        """As the source's own clocks show it. SQLite has no type for times, and compares them as text."""
        local = moment.replace(tzinfo=None, microsecond=0)
        return local.isoformat(" ") if self._backend == "sqlite" else local

    def _is_overdue(self) -> bool:
        return time.monotonic() - self._heard_at > self._settings.timeout

    def _failure(self, error: DBAPIError) -> Exception:
        if self._is_overdue():
            return timed_out(self._settings.timeout)
        cause = cause_of(error.orig or error)
        if isinstance(error.orig, sqlite3.Error):
            may_pass = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF in _SQLITE_PASSING
        else:
            # Trying a wrong password again could lock the account. The driver gives no code for it.
            may_pass = isinstance(error, OperationalError | InterfaceError) and "password" not in cause
        return PassingError(cause) if may_pass else SourceError(cause)

    def _engine(self) -> Engine:
        settings, url = self._settings, self._url
        if settings.ca_file and self._backend != "postgresql":
            raise SourceError("`ca_file` is for PostgreSQL. Set this driver's own TLS options in the `url`")
        if self._backend == "sqlite":
            address = f"{existing_file(self._folder, 'url', url.database or '').resolve().as_uri()}?mode=ro"
            return create_engine(
                "sqlite://",
                poolclass=NullPool,
                creator=lambda: sqlite3.connect(address, timeout=settings.timeout, uri=True),
            )
        arguments: dict[str, Any] = {}
        if self._backend == "postgresql":
            ca_file = existing_file(self._folder, "ca_file", settings.ca_file) if settings.ca_file else None
            arguments = {"connect_timeout": round(settings.timeout) + 1, **postgres_tls(url, ca_file)}
        url = url.set(username=settings.user, password=settings.password)
        try:
            return create_engine(url, poolclass=NullPool, connect_args=arguments)
        except ImportError as error:
            if url.drivername == "postgresql+psycopg":
                raise missing_extra("", "postgres", error) from None
            raise SourceError(f"its driver is missing. Run: pip install {error.name}") from None
        except ArgumentError:
            raise SourceError(f"SQLAlchemy has no driver called '{url.drivername}'") from None

    def _prepare(self, connection: Connection, zone: str) -> None:
        if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
            driver.set_progress_handler(self._is_overdue, _SQLITE_STEPS_PER_CHECK)
        elif self._backend in ("postgresql", "mysql", "mariadb", "oracle"):
            connection.exec_driver_sql("SET TRANSACTION READ ONLY")
        if self._backend == "postgresql":
            # The session's zone says what :start and :end mean beside a column that has a zone.
            connection.execute(
                text(
                    "select set_config('TimeZone', :zone, true), set_config('statement_timeout', :ms, true)"
                ),
                {"zone": zone, "ms": str(round(1000 * self._settings.timeout) + 1)},
            )
