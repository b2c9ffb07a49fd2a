"""Hands a task to an engine. It reads no engine's card, so a job that starts here imports only what moves numbers."""

from importlib import import_module

from paidreg.engines.per_feature import one_payment_runs, with_one_payment_gaps
from paidreg.engines.runs import Task, checkpoints
from paidreg.support.checks import Array


def module_of(engine: str) -> str:
    return f"paidreg.engines.{engine}"


def run_task(engine: str, task: Task) -> Array:
    """totals[run, checkpoint, quantity], for a task that ``dispatch.check_feasible`` has passed."""
    # Imported only now, because numba takes half a second to load and some engines do without it.
    module = import_module(module_of(engine))
    run = module.run
    if getattr(module, "GIVES_BOUNDS", False):  # its rows are the two ends, and no checkpoints
        return run(task)
    marks = checkpoints(task.horizon)[-1:] if task.final_only else checkpoints(task.horizon)
    if task.learner.may_pay_vectors:
        return run(task)[:, -len(marks) :]
    totals = run(task._replace(runs=one_payment_runs(task.runs)))
    return with_one_payment_gaps(totals[:, -len(marks) :], task.runs, marks)
