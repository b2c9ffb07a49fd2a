"""What the fork server loads before it starts a job, so that all later jobs of the kind find it there.

It is only ever our own code and the libraries: a user's code is loaded afresh in each job.
"""

from functools import cache
from importlib import import_module
from pathlib import Path

from paidreg.engines.catalog import ENGINES
from paidreg.engines.tasks import module_of
from paidreg.pipeline import stages
from paidreg.store.layout import Layout

_TABLES = ("pandas", "pyarrow.pandas_compat", "paidreg.pipeline.outputs")
_ANALYSIS = (*_TABLES, "scipy.special", "paidreg.analysis.claims")
_DRAWING = (
    *(*_TABLES, "paidreg.figures.parts.curves", "paidreg.figures.parts.finishing", "paidreg.publish.latex"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"),
    *("matplotlib.style", "PIL.JpegImagePlugin", "PIL.GifImagePlugin", "PIL.BmpImagePlugin"),
)
MODULES = {
    "simulate": ("paidreg.pipeline.worker", "paidreg.validity.inventory", "numpy.random"),
    "summarise_experiment": _ANALYSIS,
    "judge_claim": _ANALYSIS,
    "judge": _TABLES,
    "tabulate": (*_TABLES, "paidreg.publish.macros", "paidreg.publish.paper_tables"),
    "verdict": (*_TABLES, "paidreg.publish.console"),
    "draw": _DRAWING,
    "draw_experiments": _DRAWING,
}


def preload(outdir: str, stage: str, *arguments: str) -> None:
    agenda = stages.current_agenda(Layout(Path(outdir)))
    for module in MODULES.get(stage, ()):
        import_module(module)
    if stage == "simulate" and not (job := agenda.jobs[arguments[0]]).sources:
        point = agenda.points[job.units[0].point]
        if not isinstance(point.family, str):
            import_module("paidreg.config.instances")
        if point.folder:
            import_module("paidreg.validity.replay")
            import_module("multiprocessing.sharedctypes")
        if ENGINES[point.engine].compiled:
            _load_numba()


@cache
def _load_numba() -> None:
    """Kernels are left to the jobs: the server must not be held up by compiling one."""
    import numba

    for name, card in ENGINES.items():
        if card.compiled:
            import_module(module_of(name))
    numba.njit(lambda: None)()  # the first compilation loads the rest of numba
