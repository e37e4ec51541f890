"""croston.py SERIES.json: statsforecast's SBA rate for each series, then its TSB rates at 0.05, 0.1 and 0.3."""
import json
import sys
from pathlib import Path

import numpy as np
from statsforecast.models import TSB, CrostonSBA

models = [CrostonSBA(), *(TSB(alpha_d=0.1, alpha_p=beta) for beta in (0.05, 0.1, 0.3))]
series = json.loads(Path(sys.argv[1]).read_text())
print(json.dumps([[float(model.forecast(np.array(values, float), 1)["mean"][0]) for model in models] for values in series]))
