"""On the paper's hard pair, does regret lie between sqrt(T)/240 and the upper bound?"""

from matplotlib.figure import Figure

from paidreg import theory
from paidreg.analysis.results import Results
from paidreg.figures import between, parts


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    figure, right, handles = between.draw_between(
        study, "two_arm", "known-paper", "Known noise: the worse sign of two_arm"
    )
    horizons = sorted({int(T) for points in study.by_learner("two_arm").values() for T in points.horizon})
    least = [theory.bayes_floor(T) for T in horizons]
    x = list(map(float, horizons))
    handles.append(parts.reference(figure.axes[0], x, least, "true floor (ours, exact)", "-."))
    parts.reference(
        right, x, [value / theory.known_floor(T) for T, value in zip(horizons, least, strict=True)], "", "-."
    )
    return between.finish(figure, study, "two_arm", handles)
