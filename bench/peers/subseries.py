"""CPU seconds per subseries of statsforecast's AutoARIMA by CSS. Usage: subseries.py SUBSERIES.json"""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast.models import AutoARIMA

warnings.simplefilter("ignore")
with open(sys.argv[1]) as file:
    subseries = [np.array(values, dtype=float) for values in json.load(file)]

AutoARIMA(method="CSS").fit(subseries[0][:30])  # Leaves first-call costs out of the timing.
started = time.process_time()
for values in subseries:
    AutoARIMA(season_length=24, method="CSS", approximation=False).fit(values)
print(json.dumps({"secondsPerSeries": (time.process_time() - started) / len(subseries)}))
