"""An invented table. The harvest rises with the rain, and falls on either side of the best temperature."""

import numpy as np
import pandas as pd


def rows(count=20_000):
    rng = np.random.default_rng(0)
    rain, temperature = rng.uniform(200, 800, count), rng.uniform(10, 30, count)
    harvest = 3 + rain / 200 - (temperature - 21) ** 2 / 30 + rng.normal(0, 0.3, count)
    return pd.DataFrame({"rain": rain, "temperature": temperature, "harvest": harvest})
