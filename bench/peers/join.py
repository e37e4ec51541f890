"""Times SCAMP or STUMPY on pairs of series, once for each length.

The argument is a JSON list of {"peer": "scamp" or "stumpy", "files": [A, B], "lengths": [...]}. Each file has a header,
and its values in the first column. One call takes all the cases, because STUMPY is slow to compile.
"""

import json
import sys
import time

import numpy as np


def scamp(a, b, length):
    import pyscamp

    correlations, _ = pyscamp.abjoin(a, b, length, pearson=True, threads=1)
    return float(np.nanmax(correlations))


def stump(a, b, length):
    import stumpy

    distances = stumpy.stump(a, length, b, ignore_trivial=False)[:, 0].astype(float)
    return float(1 - distances.min() ** 2 / (2 * length))


def measure(peer, files, lengths):
    join = {"scamp": scamp, "stumpy": stump}[peer]
    a, b = (np.loadtxt(path, delimiter=",", skiprows=1, usecols=0) for path in files)
    join(a[:400], b[:400], 50)  # Imports and compiles, outside the timing.
    started = time.process_time()
    best = max(join(a, b, length) for length in lengths)
    return {"secondsPerLength": (time.process_time() - started) / len(lengths), "best": best}


print(json.dumps([measure(**case) for case in json.loads(sys.argv[1])]))
