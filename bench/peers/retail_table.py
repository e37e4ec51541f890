"""Writes a table of the M5 competition's shape as Parquet, sorted by date: Poisson sales with a weekly season, of each
item in ten stores.

    retail_table.py ITEMS DAYS TRAIN_FILE TEST_FILE

3,049 items and 1,941 days give that competition's size. TEST_FILE gets the 28 days that follow.
"""

import json
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

STORES = 10
HORIZON = 28
DAYS_PER_GROUP = 32
START = np.datetime64("2011-01-29", "D")

items, days = int(sys.argv[1]), int(sys.argv[2])
random = np.random.default_rng(1)
store, item = np.divmod(np.arange(STORES * items, dtype=np.int32), items)
rates = random.lognormal(0, 1, len(item))
labels = {
    "unique_id": (np.arange(len(item), dtype=np.int32), [f"item{i}_store{s}" for s, i in zip(store, item)]),
    "state": (store % 3, [f"state{n}" for n in range(3)]),
    "store": (store, [f"store{n}" for n in range(STORES)]),
    "category": (item % 7 % 3, [f"category{n}" for n in range(3)]),
    "department": (item % 7, [f"department{n}" for n in range(7)]),
    "item": (item, [f"item{n}" for n in range(items)]),
}


def table(first, end):
    day = np.repeat(np.arange(first, end), len(item))
    columns = {name: pa.DictionaryArray.from_arrays(np.tile(codes, end - first), names) for name, (codes, names) in labels.items()}
    sales = random.poisson(np.tile(rates, end - first) * (1 + 0.3 * np.sin(2 * np.pi * day / 7)))
    return pa.table({**columns, "ds": START + day, "y": sales.astype(np.float64)})


for path, first, end in [(sys.argv[3], 0, days), (sys.argv[4], days, days + HORIZON)]:
    with pq.ParquetWriter(path, table(0, 1).schema) as writer:
        for day in range(first, end, DAYS_PER_GROUP):
            writer.write_table(table(day, min(end, day + DAYS_PER_GROUP)))
print(json.dumps({"series": len(item)}))
