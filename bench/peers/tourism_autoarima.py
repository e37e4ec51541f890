"""CPU seconds per series of statsforecast's AutoARIMA on an evenly spaced sample of the tourism training file."""

import json
import sys
import time

import pandas as pd
from statsforecast.models import AutoARIMA

path, count = sys.argv[1], int(sys.argv[2])
series = [group["Visitors"].to_numpy() for _, group in pd.read_csv(path).groupby("Region_Category")]
sample = [series[index * len(series) // count] for index in range(count)]

AutoARIMA().forecast(sample[0][:30], h=12)  # Leaves first-call costs out of the timing.
started = time.process_time()
for values in sample:
    AutoARIMA(season_length=12).forecast(values, h=12, level=[80, 95])
print(json.dumps({"secondsPerSeries": (time.process_time() - started) / count}))
