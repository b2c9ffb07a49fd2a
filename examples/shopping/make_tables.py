"""Writes the tables of docs/practitioners.md. All of them are invented. The price lists beside them are typed."""

from pathlib import Path

import numpy as np
import pandas as pd


def wheat(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Lots of wheat, measured with care, and the flour that each gave, in kg a tonne."""
    moisture, protein, husk, other = rng.standard_normal((4, count))
    density = 0.6 * other - 0.6 * moisture + 0.5 * protein
    flour = 750 - 14 * moisture + 8 * protein + 5 * density - 2 * husk + 6 * rng.standard_normal(count)
    lots = {
        "lot": [f"L-{number:03}" for number in range(1, count + 1)],
        "moisture": 14 + 1.8 * moisture,
        "protein": 12 + 1.2 * protein,
        "density": 78 + 2.5 * density,
        "husk": 2 + 0.4 * husk,
        "flour": flour,
    }
    return pd.DataFrame(lots)


def history(rng: np.random.Generator) -> pd.DataFrame:
    """The mill's records, with the errors of sources.csv. One lot in five had its protein sent to the laboratory."""
    lots, is_sent = wheat(1000, rng), rng.random(1000) < 0.2
    for name, error in {"moisture": 1.5, "protein": np.where(is_sent, 0.05, 0.4), "density": 2, "husk": 0.1}.items():
        lots[name] += error * rng.standard_normal(1000)
    return lots.drop(columns="lot").assign(protein_method=np.where(is_sent, "laboratory", "infrared"))


def pilot(rng: np.random.Generator) -> pd.DataFrame:
    """Each instrument on each lot. The probe reads high, and the day's warmth moves it and the thermometer alike."""
    lots, (warmth, *errors) = wheat(300, rng), rng.standard_normal((5, 300))
    readings = {
        "probe": 3 + 0.9 * lots.moisture + 1.6 * warmth + 0.3 * errors[0],
        "celsius": 18 + 5 * warmth + 0.5 * errors[1],
        "meter": lots.moisture + 0.7 * errors[2],
        "infrared": lots.protein + 0.4 * errors[3],
    }
    return pd.DataFrame(readings).assign(flour=lots.flour)


def clinic(rng: np.random.Generator) -> pd.DataFrame:
    """Patients, and a risk score that a long examination gave each."""
    girth, sugar, insulin, other = rng.standard_normal((4, 300))
    sugar, insulin = 0.5 * girth + 0.85 * sugar, 0.5 * girth + 0.85 * insulin
    risk = 40 + 3 * girth + 6 * sugar + 4 * insulin + 3 * other
    return pd.DataFrame(
        {"waist": 92 + 12 * girth, "glucose": 5.6 + 0.8 * sugar, "insulin": 11 + 3 * insulin, "risk": risk}
    )


def averaged(rng: np.random.Generator) -> pd.DataFrame:
    """Lots that were measured once, three times or five times: the profile `averaging` at three payments."""
    lots, spent = wheat(1000, rng)[["moisture", "protein", "flour"]], rng.choice([0, 0.25, 0.5], 1000)
    errors = np.outer((1 + 8 * spent) ** -0.5, [1.8, 1.2]) * rng.standard_normal((1000, 2))
    return (
        lots.assign(moisture=lots.moisture + errors[:, 0], protein=lots.protein + errors[:, 1])
        .round(1)
        .assign(spent=spent)
    )


def tables() -> dict[str, pd.DataFrame]:
    makers = {"grain": lambda rng: wheat(200, rng), "history": history, "pilot": pilot, "clinic": clinic}
    made = {name: make(np.random.default_rng(seed)).round(1) for seed, (name, make) in enumerate(makers.items())}
    return made | {"averaged": averaged(np.random.default_rng(len(makers)))}


if __name__ == "__main__":
    for name, table in tables().items():
        table.to_csv(Path(__file__).with_name(f"{name}.csv"), index=False)
