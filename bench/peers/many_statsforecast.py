"""Fits statsforecast's AutoARIMA or AutoETS to each series of a JSON file, and reports its forecasts and CPU time.

    many_statsforecast.py FILE arima|ets SEASON HORIZON
"""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast.models import AutoARIMA, AutoETS

warnings.simplefilter("ignore")
path, name, season, horizon = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
with open(path) as file:
    series = [np.array(values, dtype=float) for values in json.load(file)]
Model = {"arima": AutoARIMA, "ets": AutoETS}[name]

Model().forecast(series[0][:30], h=horizon)  # Leaves first-call costs out of the timing.
started = time.process_time()
forecasts = [Model(season_length=season).forecast(values, h=horizon)["mean"].tolist() for values in series]
print(json.dumps({"cpuSeconds": time.process_time() - started, "forecasts": forecasts}))
