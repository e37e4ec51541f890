"""Writes the million-series workload of Nixtla's article as Parquet: daily series of 50 to 500 points, each value its
position mod 7 plus uniform noise up to 0.5.

    daily_workload.py COUNT TRAIN_FILE [TEST_FILE]

TEST_FILE gets the seven days that follow each series. Ids are text, and rows are grouped by series in numeric order.
"""

import json
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

SERIES_PER_GROUP = 4000
HORIZON = 7
START = np.datetime64("2000-01-01", "D")

random = np.random.default_rng(1)


def table(ids, firsts, lengths):
    owners = np.repeat(np.arange(len(ids), dtype=np.int32), lengths)
    positions = np.arange(len(owners)) - (np.cumsum(lengths) - lengths - firsts)[owners]
    return pa.table(
        {
            "unique_id": pa.DictionaryArray.from_arrays(owners, ids),
            "ds": (START + positions).astype("datetime64[us]"),
            "y": positions % 7 + 0.5 * random.random(len(owners)),
        }
    )


count, paths = int(sys.argv[1]), sys.argv[2:]
writers, rows = {}, 0
for first in range(0, count, SERIES_PER_GROUP):
    ids = [str(number) for number in range(first, min(count, first + SERIES_PER_GROUP))]
    lengths = random.integers(50, 501, len(ids))
    rows += int(lengths.sum())
    for path, (firsts, counts) in zip(paths, [(0, lengths), (lengths, np.full(len(ids), HORIZON))]):
        part = table(ids, firsts, counts)
        if path not in writers:
            writers[path] = pq.ParquetWriter(path, part.schema, use_dictionary=["unique_id", "ds"])
        writers[path].write_table(part)
for writer in writers.values():
    writer.close()
print(json.dumps({"rows": rows}))
