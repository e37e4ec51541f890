"""lightgbm_fit.py FILE ROWS FEATURES SETTINGS: LightGBM's loss and time on one thread.

FILE holds float32s: 2 × ROWS rows of features, then their targets. The first half is for training.
"""
import json
import sys
import time

import lightgbm
import numpy as np

rows, features, settings = int(sys.argv[2]), int(sys.argv[3]), json.loads(sys.argv[4])
numbers = np.fromfile(sys.argv[1], dtype=np.float32)
x, y = numbers[: 2 * rows * features].reshape(-1, features), numbers[2 * rows * features :]
squared = "huber" not in settings
parameters = {
    "objective": "l2" if squared else "l1",
    "num_leaves": settings["leaves"],
    "learning_rate": settings["learningRate"],
    "min_data_in_leaf": settings["leastRows"],
    "feature_fraction": settings["featureShare"],
    "max_bin": 63,
    "boost_from_average": False,
    "num_threads": 1,
    "force_col_wise": True,
    "verbose": -1,
}
started = time.process_time()
model = lightgbm.train(parameters, lightgbm.Dataset(x[:rows], y[:rows]), settings["trees"])
seconds = time.process_time() - started
errors = np.abs(y - model.predict(x, num_threads=1)) ** (2 if squared else 1)
print(json.dumps({"seconds": seconds, "training": float(errors[:rows].mean()), "heldOut": float(errors[rows:].mean())}))
