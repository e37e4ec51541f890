"""Times SCAMP and STUMPY on two series, once for each length: join.py A.csv B.csv LENGTHS_SCAMP LENGTHS_STUMPY

Each file has a header and its values in the first column. Lengths are separated by commas.
"""

import json
import sys
import time

import numpy as np
import pyscamp
import stumpy


def scamp(a, b, length):
    correlations, _ = pyscamp.abjoin(a, b, length, pearson=True, threads=1)
    return float(np.nanmax(correlations))


def stump(a, b, length):
    distances = stumpy.stump(a, length, b, ignore_trivial=False)[:, 0].astype(float)
    return float(1 - distances.min() ** 2 / (2 * length))


def measure(join, a, b, lengths):
    join(a[:400], b[:400], 50)  # Compiles STUMPY's kernels.
    started = time.process_time()
    best = max(join(a, b, int(length)) for length in lengths)
    return {"secondsPerLength": (time.process_time() - started) / len(lengths), "best": best}


first, second = (np.loadtxt(path, delimiter=",", skiprows=1, usecols=0) for path in sys.argv[1:3])
print(
    json.dumps(
        {
            "scamp": measure(scamp, first, second, sys.argv[3].split(",")),
            "stumpy": measure(stump, first, second, sys.argv[4].split(",")),
        }
    )
)
