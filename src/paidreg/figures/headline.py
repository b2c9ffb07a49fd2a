"""Do the printed algorithms reach the rates that the paper proves, and when?"""

from matplotlib.figure import Figure

from paidreg.analysis.results import Results
from paidreg.figures import ladders, parts


def draw(results: Results) -> Figure:
    return ladders.draw_ladders(results, parts.MARKERS, headline=True)
