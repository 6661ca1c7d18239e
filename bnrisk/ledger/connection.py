"""Opens a ledger by path or URL, one transaction at a time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, inspect, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from bnrisk.errors import refuse
from bnrisk.files import StrPath
from bnrisk.ledger import schema
from bnrisk.ledger.latest import FILE_NAME, FORMAT
from bnrisk.ledger.store import Store

_WAIT_SECONDS = 120


class Ledger:
    def __init__(self, location: StrPath | None, out: Path) -> None:
        text = os.fspath(location or out / FILE_NAME)
        try:
            self.url = make_url(text) if "://" in text else URL.create("sqlite", database=text)
        except (ArgumentError, ValueError):
            raise refuse(
                "ledger", "the URL cannot be read. Write a file's path, or sqlite:///PATH."
            ) from None
        is_file = self.url.get_backend_name() == "sqlite"
        self.path = Path(self.url.database or ":memory:") if is_file else None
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
        try:
            with self._engine(write).begin() as connection:
                yield Store(connection, self.name) if self._prepare(connection, write) else None
        except DBAPIError as error:
            raise refuse(
                self.name, f"the ledger cannot be used, and was not changed: {self._cause(error)}"
            ) from None

    def _cause(self, error: DBAPIError) -> str:
        cause = str(error.orig).strip()
        return cause.replace(self.url.password, "***") if self.url.password else cause

    def _engine(self, write: bool) -> Engine:
        try:
            if self.path is None:
                return create_engine(self.url, poolclass=NullPool)
            engine = create_engine(
                self.url, poolclass=NullPool, connect_args={"timeout": _WAIT_SECONDS, "isolation_level": None}
            )
        except (ArgumentError, ImportError) as error:
            raise refuse(self.name, f"no driver is installed for this kind of database ({error}).") from None

        # Taking the write lock before the first read keeps two updates from both building on the same state.
        @event.listens_for(engine, "begin")
        def begin(connection: Any) -> None:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

        return engine

    def _prepare(self, connection: Connection, write: bool) -> bool:
        """Create the tables on first use, and say whether they are there."""
        if not inspect(connection).has_table(schema.info.name):
            if write:
                schema.metadata.create_all(connection)
                connection.execute(schema.info.insert(), {"key": "format", "value": str(FORMAT)})
            return write
        stated = connection.scalar(select(schema.info.c.value).where(schema.info.c.key == "format"))
        if stated != str(FORMAT):
            raise refuse(
                self.name,
                f"the ledger has format {stated}, and this version of bnrisk reads format {FORMAT}. "
                "Install a newer bnrisk. The ledger was not changed.",
            )
        return True
