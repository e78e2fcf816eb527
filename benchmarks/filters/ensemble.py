"""Time pydsge's ensemble Kalman filter, with its solve. It runs in an environment of its own.

python ensemble.py MODEL.yaml DATA.csv ERROR...
"""

import sys
from time import process_time

import numpy as np
import pandas as pd
from pydsge import DSGE

MEMBERS, SEEDS = 350, 10

model = DSGE.read(sys.argv[1])
model.load_data(pd.read_csv(sys.argv[2]))
model.set_par(model.par_fix)
errors = np.diag(np.array(sys.argv[3:], dtype=float) ** 2)
values, seconds = [], []
for seed in range(SEEDS):  # the first also compiles, which the median leaves out
    model.create_filter(N=MEMBERS, R=errors, seed=seed, reduced_form=True)
    began = process_time()
    model.set_par(model.par_fix)
    values.append(model.get_ll())
    seconds.append(process_time() - began)
print("RESULT", np.mean(values), np.std(values, ddof=1), np.median(seconds))
