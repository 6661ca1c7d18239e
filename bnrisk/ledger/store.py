"""Reads and adds the ledger's rows, inside one transaction."""

import json
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa
from sqlalchemy import ColumnElement, Connection, Table, bindparam, func, select, tuple_

from bnrisk.core.errors import InputError, refuse
from bnrisk.core.files import sha256
from bnrisk.core.results import ItemResult, Revision
from bnrisk.core.strict_json import dumps
from bnrisk.core.version import __version__
from bnrisk.exposure.steps import Steps
from bnrisk.ledger.approvals import Approvals
from bnrisk.ledger.documents import UnknownKeysError, result_text, stored_result
from bnrisk.ledger.newer import needs_newer
from bnrisk.ledger.schema import results, runs, series
from bnrisk.wall.measurements import Measurements

Row = dict[str, Any]
_ROWS_PER_INSERT = 500
_OTHERS = results.alias()
_IS_CURRENT = results.c.revision == (
    select(func.max(_OTHERS.c.revision))
    .where(*(_OTHERS.c[key] == results.c[key] for key in ("plant", "item", "period")))
    .scalar_subquery()
)
_ONE_SERIES = select(series.c.size, series.c.zstd).where(series.c.sha256 == bindparam("digest"))


def _series_rows(all_series: Sequence[Steps | Measurements]) -> list[dict[str, Any]]:
    return [
        {
            "sha256": one.sha256,
            "size": len(one.content),
            "zstd": pa.compress(one.content, "zstd", asbytes=True),
        }
        for one in all_series
    ]


class Store:
    def __init__(self, connection: Connection, name: str) -> None:
        self._connection, self.name = connection, name
        self.now = datetime.now(UTC).isoformat(timespec="seconds")
        self.approvals = Approvals(connection, self._damaged)
        self._packer = ThreadPoolExecutor(1)
        self._packing: Future[list[dict[str, Any]]] | None = None

    def _damaged(self, part: str) -> InputError:
        return refuse(self.name, f"the ledger is damaged: {part} cannot be read. Restore it from a backup.")

    def plants(self) -> list[str]:
        return list(self._connection.scalars(select(runs.c.plant).distinct()))

    def periods(self, plant: str) -> list[str]:
        return sorted(
            self._connection.scalars(select(results.c.period).where(results.c.plant == plant).distinct())
        )

    def items(self, plant: str) -> list[str]:
        return list(
            self._connection.scalars(select(results.c.item).where(results.c.plant == plant).distinct())
        )

    def last_run(self, plant: str) -> dict[str, Any]:
        query = select(runs.c.document).where(runs.c.plant == plant).order_by(runs.c.id.desc()).limit(1)
        try:
            return dict(json.loads(self._connection.scalar(query) or "{}"))
        except ValueError:
            raise self._damaged("the last run") from None

    def revisions(self, plant: str, *, current_only: bool, period: str | None = None) -> list[Revision]:
        conditions = [results.c.period == period] if period else []
        return self._revisions(plant, *conditions, *([_IS_CURRENT] if current_only else []))

    def latest(self, plant: str, before: str) -> dict[str, ItemResult]:
        """Each item's last result before a quarter."""
        last_periods = (
            select(results.c.item, func.max(results.c.period))
            .where(results.c.plant == plant, results.c.period < before)
            .group_by(results.c.item)
            .correlate(None)
        )
        found = self._revisions(
            plant, tuple_(results.c.item, results.c.period).in_(last_periods), _IS_CURRENT
        )
        return {revision.result.id: revision.result for revision in found}

    def _revisions(self, plant: str, *conditions: ColumnElement[bool]) -> list[Revision]:
        query = (
            select(*results.c["period", "revision", "reason", "document", "item"], runs.c.recorded_at)
            .join_from(results, runs)
            .where(results.c.plant == plant, *conditions)
            .order_by(results.c.period, results.c.item, results.c.revision)
        )
        found = []
        for row in self._connection.execute(query).mappings():
            quarter = row["period"]
            try:
                result = stored_result(row["document"])
            except UnknownKeysError:
                raise needs_newer(self.name, "holds results that have new keys") from None
            except ValueError, TypeError:
                raise self._damaged(f"the result of {row['item']} in {quarter}") from None
            if row["revision"] > 1:
                # Before version 0.3, a reason was kept only beside its result.
                result.provenance.setdefault(
                    "reasons", [{"revision": row["revision"], "reason": row["reason"]}]
                )
            found.append(Revision(quarter, row["revision"], row["recorded_at"], row["reason"], result))
        return found

    def content(self, digest: str) -> bytes:
        row = self._connection.execute(_ONE_SERIES, {"digest": digest}).first()
        try:
            content = pa.decompress(row.zstd, row.size, "zstd", asbytes=True) if row else b""
        except OSError, ValueError, pa.ArrowException:
            content = b""
        if sha256(content) != digest:
            raise self._damaged(f"the series {digest[:12]}")
        return bytes(content)

    def steps(self, digest: str) -> Steps:
        return Steps.from_bytes(self.content(digest))

    def last_run_id(self, plant: str) -> int | None:
        found: int | None = self._connection.scalar(select(func.max(runs.c.id)).where(runs.c.plant == plant))
        return found

    def insert_run(self, row: Row) -> int:
        return int(self._connection.execute(runs.insert().returning(runs.c.id), row).scalar_one())

    def insert(self, table: Table, rows: list[Row]) -> None:
        self._connection.execute(table.insert(), rows)

    def lacking_series(self, digests: Sequence[str]) -> set[str]:
        lacking = set(digests)
        for start in range(0, len(digests), _ROWS_PER_INSERT):
            is_among = series.c.sha256.in_(digests[start : start + _ROWS_PER_INSERT])
            lacking -= set(self._connection.scalars(select(series.c.sha256).where(is_among)))
        return lacking

    def add_run(self, plant: str, document: Mapping[str, Any], revisions: Sequence[Revision]) -> None:
        row = {"plant": plant, "recorded_at": self.now, "version": __version__, "document": dumps(document)}
        run = self.insert_run(row)
        for start in range(0, len(revisions), _ROWS_PER_INSERT):
            rows = [
                {
                    "plant": plant,
                    "item": revision.result.id,
                    "period": revision.period,
                    "revision": revision.revision,
                    "run": run,
                    "reason": revision.reason,
                    "consumed_days": revision.result.consumed_days,
                    "remaining_days": revision.result.remaining_days,
                    "matrix_cell": revision.result.matrix_cell,
                    "document": result_text(revision.result),
                }
                for revision in revisions[start : start + _ROWS_PER_INSERT]
            ]
            self.insert(results, rows)

    def add_series(self, all_steps: Iterable[Steps | Measurements]) -> None:
        """Each series is kept once, however many items and revisions use it.

        They are compressed in the background, and are in the ledger after the next `flush`.
        """
        self.flush()
        fresh = {steps.sha256: steps for steps in all_steps}
        lacking = self.lacking_series(list(fresh))
        self._packing = self._packer.submit(_series_rows, [fresh[key] for key in fresh if key in lacking])

    def flush(self) -> None:
        packing, self._packing = self._packing, None
        if packing and (rows := packing.result()):
            self.insert(series, rows)
