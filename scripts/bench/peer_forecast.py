"""statsforecast's MSTL on some days: peer_forecast.py SAMPLES FORECASTS.

Each row of SAMPLES is twelve weeks of hours. Its forecast is of the seventh day after them.
"""

import sys

import numpy as np
from statsforecast.models import MSTL

if __name__ == "__main__":
    model = MSTL(season_length=[24, 7 * 24])
    days = [model.forecast(hours, h=7 * 24)["mean"][-24:] for hours in np.load(sys.argv[1])]
    np.save(sys.argv[2], np.maximum(days, 0))
