"""Writes retail histories as Parquet, grouped by series: daily Poisson sales with weekly and yearly seasons, which differ
in strength from one series to the next.

    retail_series.py COUNT DAYS TRAIN_FILE TEST_FILE

TEST_FILE gets the 28 days that follow.
"""

import json
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

HORIZON = 28
START = np.datetime64("2011-01-29", "D")

count, days = int(sys.argv[1]), int(sys.argv[2])
random = np.random.default_rng(1)
day = np.arange(days + HORIZON)


def season(period, most):
    strength, phase = random.uniform(0, most, (count, 1)), random.uniform(0, 2 * np.pi, (count, 1))
    return 1 + strength * np.sin(2 * np.pi * day / period + phase)


sales = random.poisson(random.lognormal(0.5, 1, (count, 1)) * season(7, 0.5) * season(365.25, 0.5)).astype(np.float64)
ids = [f"item{n:05}" for n in range(count)]
for path, part in [(sys.argv[3], slice(0, days)), (sys.argv[4], slice(days, None))]:
    owners = np.repeat(np.arange(count, dtype=np.int32), len(day[part]))
    columns = {"unique_id": pa.DictionaryArray.from_arrays(owners, ids), "ds": np.tile(START + day[part], count)}
    pq.write_table(pa.table({**columns, "y": sales[:, part].ravel()}), path)
print(json.dumps({"series": count}))
