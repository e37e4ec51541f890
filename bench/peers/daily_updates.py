"""daily_updates.py FOLDER DAYS OUT: cuts a task of the suite, before its test window, into a history and DAYS daily files.

OUT gets history.parquet, day-1.csv and so on, all.parquet with both, and the test window as test.parquet.
"""
import json
import sys
from pathlib import Path

import pandas as pd

folder, days, out = Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3])
horizon = json.loads((folder / "task.json").read_text())["horizon"]
table = pd.read_parquet(folder / "data.parquet")[["unique_id", "ds", "y"]]
before_test = table.groupby("unique_id").cumcount(ascending=False) - horizon
parts = {"history": before_test >= days, "all": before_test >= 0, "test": before_test < 0}
for name, rows in parts.items():
    table[rows].to_parquet(out / f"{name}.parquet", index=False)
for day in range(1, days + 1):
    table[before_test == days - day].to_csv(out / f"day-{day}.csv", index=False)
print(json.dumps({"horizon": horizon}))
