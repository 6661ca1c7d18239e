"""Opens a ledger by path or URL, one transaction at a time."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, inspect, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from bnrisk.core.errors import missing_extra, refuse
from bnrisk.core.files import StrPath
from bnrisk.ledger import schema
from bnrisk.ledger.documents import FORMAT, READABLE_FORMATS
from bnrisk.ledger.draft import Draft
from bnrisk.ledger.intact import check_intact, create_if_missing
from bnrisk.ledger.newer import check_versions, needs_newer
from bnrisk.ledger.store import Store

FILE_NAME = "ledger.sqlite"
_WAIT_SECONDS = 120
_CONNECT_SECONDS = 15
_IN_MEMORY = Path(":memory:")
_LOCK_KEY = int.from_bytes(b"bnrisk")
_ADVICE = {
    "is locked|lock timeout": "Another update has it. Try again when that has finished.",
    "is full|disk I/O|No space": "Is the disk full?",
    "readonly|unable to open": "Can its folder be written to? Choose another with --out.",
    "malformed|not a database|not decode|no such (table|column)": "It is damaged. Restore it from a backup.",
}


def _url(text: str) -> URL:
    """Text that cannot be read is not repeated, as it may hold a password."""
    try:
        if "://" not in text and not re.search(r"(?i)^postgres[\w+]*:|password=", text):
            return URL.create("sqlite", database=text)
        url = make_url(text)
        if url.get_backend_name() != "sqlite" and (
            "@" in f"{url.host}{url.database}" or text.partition("?")[0].count("@") > 1
        ):
            raise ValueError
    except ArgumentError, ValueError:
        raise refuse(
            "ledger",
            "the URL cannot be read. Write a file's path, or postgresql://USER:PASSWORD@HOST/DATABASE, "
            "with any @ in the password as %40.",
        ) from None
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() not in ("sqlite", "postgresql"):
        raise refuse(
            "ledger",
            "only SQLite and PostgreSQL can keep two updates apart, so no other database is supported.",
        )
    return url


class Ledger:
    def __init__(self, location: StrPath | None, out: Path) -> None:
        text = os.fspath(location or out / FILE_NAME)
        self.url = _url(text)
        is_file = self.url.get_backend_name() == "sqlite"
        self.path = Path(self.url.database or _IN_MEMORY) if is_file else None
        self.name = str(self.path or self.url.set(query={}).render_as_string(hide_password=True))

    @property
    def may_exist(self) -> bool:
        return self.path is None or self.path.exists()

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[Store | None]:
        """All that is done inside is kept, or none of it. Reading a ledger that is not there yields None."""
        if not (write or self.may_exist):
            yield None
            return
        try:
            if write and self.path:
                self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise refuse(
                self.name, f"its folder cannot be made ({error.strerror}). Choose another with --out."
            ) from None
        file = None if self.path == _IN_MEMORY else self.path
        with self._explaining():
            if write and file:
                create_if_missing(file)
            with self._engine(write).begin() as connection:
                if file:
                    check_intact(file, connection.exec_driver_sql)
                store = Store(connection, self.name) if self._prepare(connection, write) else None
                yield store
                if store:
                    store.flush()

    @contextmanager
    def unlocked(self) -> Iterator[Store]:
        """For reading only. Each statement stands alone, and so keeps no update waiting."""
        with self._unlocked() as connection:
            yield Store(connection, self.name)

    @contextmanager
    def draft(self, plant: str) -> Iterator[Store]:
        """Like a transaction for one plant, which locks the ledger only while its rows are copied in."""
        with self.transaction(write=True):
            pass
        with TemporaryFile() as scratch:
            with self._unlocked() as connection:
                draft = Draft(connection, self.name, plant, scratch)
                yield draft
                draft.flush()
            with self.transaction(write=True) as store:
                assert store is not None
                draft.record(store)

    @contextmanager
    def _unlocked(self) -> Iterator[Connection]:
        with self._explaining(), self._engine(None).connect() as connection:
            yield connection

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            raise refuse(
                self.name, f"the ledger cannot be used, and was not changed: {self._cause(error)}"
            ) from None

    def _cause(self, error: DBAPIError | sqlite3.Error) -> str:
        # SQLite quotes the whole of a row that it cannot decode.
        cause = " ".join(str(getattr(error, "orig", error)).partition(" with text ")[0].split())
        for secret in filter(None, (self.url.password, *self.url.normalized_query.get("password", ()))):
            cause = cause.replace(secret, "***")
        advice = [text for words, text in _ADVICE.items() if re.search(words, cause)]
        return " ".join([f"{cause.rstrip('.')}.", *advice[:1]])

    def _engine(self, write: bool | None) -> Engine:
        """With None, it opens no transaction."""
        if self.path:
            settings = {"timeout": _WAIT_SECONDS, "isolation_level": None}
            opening = ["BEGIN IMMEDIATE" if write else "BEGIN"]
        else:
            settings = {"connect_timeout": _CONNECT_SECONDS}
            opening = (
                [
                    "SET TRANSACTION ISOLATION LEVEL READ COMMITTED",
                    f"SET LOCAL lock_timeout = '{_WAIT_SECONDS}s'",
                    f"SELECT pg_advisory_xact_lock({_LOCK_KEY})",
                ]
                if write
                else ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"]
            )
        try:
            engine = create_engine(self.url, poolclass=NullPool, connect_args=settings)
        except ImportError as error:
            raise missing_extra(self.name, "postgres", error) from None
        except ArgumentError:
            raise refuse(self.name, "no such database driver is known.") from None

        if write is None:
            return engine.execution_options(isolation_level="AUTOCOMMIT")

        # Taking the write lock before the first read keeps two updates from both building on the same state.
        @event.listens_for(engine, "begin")
        def begin(connection: Any) -> None:
            for statement in opening:
                connection.exec_driver_sql(statement)

        return engine

    def _prepare(self, connection: Connection, write: bool) -> bool:
        """Create the tables on first use, and say whether they are there."""
        if not inspect(connection).has_table(schema.info.name):
            if write:
                schema.metadata.create_all(connection)
                connection.execute(schema.info.insert(), {"key": "format", "value": str(FORMAT)})
            return write
        stated = connection.scalar(select(schema.info.c.value).where(schema.info.c.key == "format"))
        if stated not in READABLE_FORMATS:
            raise needs_newer(self.name, f"has format {stated}")
        check_versions(self.name, connection.scalars(select(schema.runs.c.version).distinct()))
        if write and stated != str(FORMAT):
            # An older bnrisk then asks for a newer one, where it would take the new rows for damage.
            connection.execute(
                schema.info.update().where(schema.info.c.key == "format").values(value=str(FORMAT))
            )
        return True
