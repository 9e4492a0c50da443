"""Forecast the daily volatility of the S&P 500: search over orders, then compare with simpler models.

python examples/quickstart.py [--plot forecast.png]
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from arch.data import sp500
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

import sklm

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--plot", help="save a picture of the forecast here (needs matplotlib)")
options = parser.parse_args()

# A day's high-low range measures its volatility (Parkinson 1980). Here: its logarithm, in percent a year.
prices = sp500.load()
y = np.log(100 * np.log(prices["High"] / prices["Low"]) * np.sqrt(252 / np.log(16))).rename("log volatility")
train, test = y[:"2014"], y["2015":]


def best_of_search(model: sklm.ARFIMAForecaster) -> sklm.ARFIMAForecaster:
    grid, scoring = {"p": [0, 1, 2], "q": [0, 1]}, sklm.forecast_scorer("rmse")
    search = GridSearchCV(model, grid, scoring=scoring, cv=TimeSeriesSplit(4), refit=False)
    # Candidates with too many terms warn of their roots. Only the winner's warnings matter.
    with warnings.catch_warnings(action="ignore", category=sklm.EstimationWarning):
        search.fit(train)
    return model.set_params(**search.best_params_).fit(train)


arfima = best_of_search(sklm.ARFIMAForecaster())
arma = best_of_search(sklm.ARFIMAForecaster(d=0))
print(arfima.summary())

errors = pd.DataFrame(
    {
        days: {
            "ARFIMA": -sklm.forecast_scorer("rmse", horizon=days)(arfima, test),
            "ARMA": -sklm.forecast_scorer("rmse", horizon=days)(arma, test),
            "naive": np.sqrt(np.mean(y.diff(days)[test.index] ** 2)),
        }
        for days in (1, 5, 20, 60)
    }
)
print(f"\nRMSE on the {len(test)} days held out, by days ahead\n{errors.round(3)}")

arfima.update(test)
print(f"\nThe next five days, with 95% intervals\n{arfima.forecast_interval(5).round(2)}")

if options.plot:
    display = sklm.plotting.ForecastDisplay.from_estimator(arfima, 60, n_history=250)
    display.ax_.set(title="S&P 500: ARFIMA forecast of daily volatility", ylabel="log volatility (% a year)")
    display.figure_.set_size_inches(9, 3.6)
    display.figure_.savefig(options.plot, dpi=90)
