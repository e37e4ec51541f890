"""hierarchicalforecast's reconciliation of given base forecasts: summing matrix, base CSV, fitted CSV."""

import json
import sys

import numpy as np
import pandas as pd
from hierarchicalforecast.methods import BottomUp, MinTrace, TopDown
from scipy.optimize import nnls

summing = pd.read_csv(sys.argv[1], index_col=0)
base, fitted = (pd.read_csv(path, float_precision="round_trip") for path in sys.argv[2:4])


def wide(table, column):
    return np.ascontiguousarray(table.pivot(index="unique_id", columns="ds", values=column).loc[summing.index])


def nonnegative_wls(S, y_hat, y_insample, y_hat_insample):
    """By SciPy's exact solver: hierarchicalforecast cuts the base at zero first, and stops at a tolerance."""
    scale = np.sqrt(((y_insample - y_hat_insample) ** 2).mean(axis=1, keepdims=True))
    return {"mean": S @ np.column_stack([nnls(S / scale, step)[0] for step in (y_hat / scale).T])}


given = dict(
    S=summing.to_numpy(float),
    y_hat=wide(base, "forecast"),
    y_insample=wide(fitted, "y"),
    y_hat_insample=wide(fitted, "forecast"),
)
leaves = summing.shape[1]
tags = {"total": np.array([0]), "bottom": np.arange(len(summing) - leaves, len(summing))}
results = {
    "wls": MinTrace("wls_var").fit_predict(**given),
    "ols": MinTrace("ols").fit_predict(**given),
    "structural": MinTrace("wls_struct").fit_predict(**given),
    "shrink": MinTrace("mint_shrink").fit_predict(**given),
    "bottom-up": BottomUp().fit_predict(**given),
    "top-down": TopDown("proportion_averages").fit_predict(**given, tags=tags),
    "wls --nonnegative": nonnegative_wls(**given),
}
print(json.dumps({name: dict(zip(summing.index, result["mean"].tolist())) for name, result in results.items()}))
