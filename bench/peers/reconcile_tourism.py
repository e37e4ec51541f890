"""CPU seconds of statsforecast's AutoETS plus hierarchicalforecast's WLS: train CSV, summing matrix, stride.

Every stride-th series is fitted, and that time is scaled up. Start-up, imports and reading are left out.
"""

import json
import sys
import time

import numpy as np
import pandas as pd
from hierarchicalforecast.methods import MinTrace
from statsforecast.models import AutoETS

summing = pd.read_csv(sys.argv[2], index_col=0)
train = pd.read_csv(sys.argv[1]).pivot(index="Region_Category", columns="date", values="Visitors")
history = np.ascontiguousarray(train.loc[summing.index])
sample = history[:: int(sys.argv[3])]


def fit(values):
    return AutoETS(season_length=12).forecast(values, h=12, fitted=True)


fit(history[0])
started = time.process_time()
for values in sample:
    fit(values)
fitting = (time.process_time() - started) * len(history) / len(sample)

# The solve takes the same time whatever the numbers, so the last year and the last month stand in for the fits.
started = time.process_time()
MinTrace("wls_var").fit_predict(
    S=summing.to_numpy(float), y_hat=history[:, -12:], y_insample=history[:, 1:], y_hat_insample=history[:, :-1]
)
print(json.dumps({"cpuSeconds": fitting + time.process_time() - started}))
