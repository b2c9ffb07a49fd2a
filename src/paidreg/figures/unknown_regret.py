"""On the paper's hard profiles, does regret lie between T^(2/3)/256 and the upper bound?"""

from matplotlib.figure import Figure

from paidreg.analysis.results import Results
from paidreg.figures import between, parts


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    figure, _, handles = between.draw_between(
        study, "k_profile", "unknown-paper", "Unknown noise: k_profile, mean over cells"
    )
    return between.finish(figure, study, "k_profile", handles)
