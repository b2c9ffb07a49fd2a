"""Writes grain.csv: 200 invented lots of wheat, measured with care, and the flour that each gave, in kg a tonne."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(0)
moisture, protein, husk, other = rng.standard_normal((4, 200))
density = 0.6 * other - 0.6 * moisture + 0.5 * protein
flour = 750 - 14 * moisture + 8 * protein + 5 * density - 2 * husk + 6 * rng.standard_normal(200)
lots = {
    "lot": [f"L-{number:03}" for number in range(1, 201)],
    "moisture": 14 + 1.8 * moisture,
    "protein": 12 + 1.2 * protein,
    "density": 78 + 2.5 * density,
    "husk": 2 + 0.4 * husk,
    "flour": flour,
}
pd.DataFrame(lots).round(1).to_csv(Path(__file__).with_name("grain.csv"), index=False)
