"""With one non-zero coordinate at a time, does regret grow as sqrt(T d)?"""

from matplotlib.figure import Figure

from paidreg.analysis.results import Results
from paidreg.figures import dimension, parts, style


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    rows = dimension.widest_experiment(study, "one_hot")
    table = results.table("regret").astype({"horizon": float})
    rungs = table[(table.experiment == rows.experiment.iloc[0]) & (table.horizon == rows.horizon.iloc[0])]
    figure, (axes,) = style.new_figure(1, 2, height=2.9)
    handles = []
    for axis, part in zip(axes, ("payment", "prediction"), strict=True):
        quantity = f"{part}_regret"
        for learner, points in rungs.groupby("learner", sort=False):
            worst = points.loc[points.groupby("dimension")[quantity].idxmax()]
            values, margin = worst[quantity], 1.96 * worst[f"{part}_se"]
            label = dimension.exponent_label(results, worst, quantity)
            parts.band(
                axis,
                worst.dimension,
                values,
                values - margin,
                values + margin,
                worst.engine,
                study.colours[learner],
                label,
            )
        guide = values.iloc[0] * (worst.dimension / worst.dimension.iloc[0]) ** 0.5
        handles.append(parts.reference(axis, worst.dimension, guide, r"growth as $\sqrt{d}$, the paper's remark", "--"))
        dimension.finish_panel(axis, rows, f"{part} regret", r"one_hot at its worst $\epsilon$")
    parts.legend(figure, rows.learner.unique(), study.colours, rows.engine, handles)
    return figure
