"""suite_task.py FOLDER COMMAND COVARIATES [WINDOWS]: scores a build of Longcast on one task of the suite.

COVARIATES is "given", "none", or "noise" for the given ones and five random columns; or "totals", which scores
the 90% quantile of the horizon's total, with the given ones. Each window is a run of its own on
the rows before it. The rules are those of the tables that the task was published in; docs/benchmarks.md states them.
"""
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

folder, command, variant = Path(sys.argv[1]), ["node", sys.argv[2], "forecast"], sys.argv[3]
task = json.loads((folder / "task.json").read_text())
table = pd.read_parquet(folder / "data.parquet")
horizon, deciles = task["horizon"], np.arange(1, 10) / 10
covariates = [] if variant == "none" else list(task["covariates"])
if variant == "noise":
    for index, column in enumerate(np.random.default_rng(1).normal(size=(5, len(table)))):
        table[f"noise{index}"] = column
        covariates.append(f"noise{index}")

# A build without quantiles is only timed.
has_quantiles = "--quantiles" in subprocess.run([*command, "--help"], capture_output=True, text=True).stdout
statics = task["static"] if has_quantiles else []


def forecasts(past, ahead, work, *flags):
    past[["unique_id", "ds", "y", *covariates, *statics]].to_parquet(work / "past.parquet", index=False)
    options = {"horizon": horizon, "id": "unique_id", "time": "ds", "value": "y", "format": "parquet", "out": work / "run"}
    options["quantiles" if has_quantiles else "level"] = ",".join(map(str, deciles)) if has_quantiles else "20,40,60,80"
    if statics:
        options["static"] = ",".join(statics)
    if covariates:
        ahead[["unique_id", "ds", *covariates]].to_parquet(work / "ahead.parquet", index=False)
        options.update(covariates=",".join(covariates), future=work / "ahead.parquet")
    words = [f"--{name}={value}" for name, value in options.items()]
    subprocess.run([*command, work / "past.parquet", *words, *flags], check=True, capture_output=True)
    made = pd.read_parquet(work / "run" / "forecast.parquet")
    made.index = [made.unique_id, made.groupby("unique_id").cumcount()]
    return made.reindex(pd.MultiIndex.from_arrays([ahead.unique_id, ahead.groupby("unique_id").cumcount()]))


def scored_rows(window, past, ahead, made):
    changes = past.groupby("unique_id").y.diff(task["scale_lag"]).abs()
    scales = changes.groupby(past.unique_id).mean().replace(0, np.nan)
    actual = ahead.y.to_numpy()
    quantiles = made[[f"forecast-q-{percent}" for percent in range(10, 100, 10)]].to_numpy()
    above = actual[:, None] - quantiles
    rows = pd.DataFrame({
        "group": ahead.target.to_numpy() if "target" in ahead else "",
        "window": -1 if task["pool_windows"] else window,
        "actual": actual,
        "forecast": made.forecast.to_numpy(),
        "scale": scales.reindex(ahead.unique_id).to_numpy(),
        "error": np.abs(above[:, 4]),
        "pinball": 2 * (above * (deciles - (above < 0))).mean(axis=1),
        "covered": (quantiles[:, 0] <= actual) & (actual <= quantiles[:, 8]),
    }).dropna(subset="actual")
    assert rows.error[rows.scale.notna()].notna().all(), "a series has no forecast"
    return rows


def scored_totals(past, ahead, work):
    """Each series' actual total, the 90% quantile of that total, and the sum of its steps' 90% quantiles."""
    totals = forecasts(past, ahead, work, "--cumulative")["forecast-q-90"].to_numpy()
    future = ["--future", work / "ahead.parquet"] if covariates else []
    again = [*command[:2], "predict", work / "run", f"--horizon={horizon}", "--no-cumulative", *future]
    subprocess.run([*again, "--out", work / "steps.parquet"], check=True, capture_output=True)
    steps = pd.read_parquet(work / "steps.parquet").groupby("unique_id")["forecast-q-90"].sum()
    by_id = ahead.assign(total=totals).groupby("unique_id")
    return pd.DataFrame({"actual": by_id.y.sum(min_count=horizon), "total": by_id.total.last(), "steps": steps}).dropna()


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


started, parts = cpu_seconds(), []
from_end = table.groupby("unique_id").cumcount(ascending=False) // horizon
for window in range(int(sys.argv[4]) if len(sys.argv) > 4 else task["windows"]):
    past, ahead = table[from_end > window], table[from_end == window]
    with tempfile.TemporaryDirectory() as work:
        made = (scored_totals if variant == "totals" else forecasts)(past, ahead, Path(work))
    if has_quantiles:
        parts.append(made if variant == "totals" else scored_rows(window, past, ahead, made))
result = {"cpuSeconds": cpu_seconds() - started}

if variant == "totals":
    rows = pd.concat(parts)
    covered = lambda stock: ((rows.actual < stock) + (rows.actual == stock) / 2).mean()
    result.update(coverage=covered(rows.total), stepsCoverage=covered(rows.steps), stock=rows.total.sum() / rows.steps.sum())
elif parts:
    rows = pd.concat(parts, ignore_index=True)
    by_group = lambda values: values.groupby([rows.window, rows.group])
    if task["quantile_score"] == "sql":
        quantile_scores = by_group(rows.pinball / rows.scale).mean()
    else:
        quantile_scores = by_group(rows.pinball).sum() / by_group(rows.actual.abs()).sum()
    result.update(
        mase=by_group(rows.error / rows.scale).mean().mean(),
        quantileScore=quantile_scores.mean(),
        coverage=rows.covered.mean(),
        total=rows.forecast.sum() / rows.actual.sum(),
    )
print(json.dumps(result))
