"""DataFrames and Parquet files, whose columns already have types."""

from typing import Any

import pandas as pd
import pyarrow as pa

from bnrisk.core.errors import refuse
from bnrisk.core.file_summary import FileSummary
from bnrisk.core.files import sha256
from bnrisk.readers import limits
from bnrisk.readers.grid import Grid
from bnrisk.readers.source import ReadOptions


def frame_hash(frame: pd.DataFrame) -> str:
    rows = pd.util.hash_pandas_object(frame).to_numpy()
    return sha256(repr(list(frame.columns)).encode() + rows.tobytes())


def read_frame(frame: pd.DataFrame, summary: FileSummary, options: ReadOptions) -> Grid:
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    if not len(frame.columns):
        raise refuse(summary.name, "is empty.")
    names = [str(name).strip() for name in frame.columns]
    return Grid(summary, options, [_cells(column) for _, column in frame.items()], names)


def _cells(column: pd.Series[Any]) -> Any:
    if column.dtype == object or isinstance(column.dtype, pd.CategoricalDtype | pd.PeriodDtype):
        column = column.astype(object).map(str, na_action="ignore").astype("string")
    return pa.array(column, from_pandas=True)


def read_parquet(content: bytes, summary: FileSummary, options: ReadOptions) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        size = file.metadata
        if size.num_columns > limits.COLUMNS or size.num_rows * size.num_columns > limits.PARQUET_CELLS:
            raise refuse(
                summary.name,
                f"has {size.num_rows:,} rows and {size.num_columns:,} columns; the limits are "
                f"{limits.COLUMNS:,} columns and {limits.PARQUET_CELLS:,} cells.",
            )
        frame = file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise refuse(summary.name, f"cannot be opened as a Parquet file ({error}).") from None
    return read_frame(frame, summary, options)
