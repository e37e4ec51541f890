"""Times hierarchicalforecast's sparse WLS on the raw arrays in a folder, and compares it with wls.f64 there."""

import json
import sys
import time
from pathlib import Path

import numpy as np
from hierarchicalforecast.methods import MinTraceSparse
from scipy import sparse

folder = Path(sys.argv[1])
starts, columns = (np.fromfile(folder / f"{name}.i32", np.int32) for name in ("starts", "columns"))
aggregates, nodes = len(starts) - 1, columns.max() + 1
leaves = nodes - aggregates
sums = sparse.csr_matrix((np.ones(len(columns)), columns - aggregates, starts), shape=(aggregates, leaves))
summing = sparse.vstack([sums, sparse.identity(leaves)], format="csr")
base, residuals, ours = (np.fromfile(folder / f"{name}.f64").reshape(nodes, -1) for name in ("base", "residuals", "wls"))
fitted = np.zeros_like(residuals)

started = time.process_time()
result = MinTraceSparse("wls_var").fit_predict(S=summing, y_hat=base, y_insample=residuals, y_hat_insample=fitted)
seconds = time.process_time() - started


def distance(forecasts):
    return ((forecasts - base) ** 2 / (residuals**2).mean(axis=1, keepdims=True)).sum()


print(json.dumps({"cpuSeconds": seconds, "distanceRatio": distance(ours) / distance(result["mean"])}))
