"""Runs a jupytext notebook and saves it as one HTML page that needs no network."""

import os
import re
from pathlib import Path

import jupytext
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from nbformat.v4 import new_markdown_cell

from paidreg.support.files import write_text


def render(source: Path, outdir: Path, page: Path, notice: str = "") -> None:
    notebook = jupytext.read(source)
    if notice:
        notebook.cells.insert(0, new_markdown_cell(f"**{notice}.**", id="notice"))
    os.environ["PAIDREG_STUDY"] = str(outdir.resolve())
    NotebookClient(notebook, kernel_name="python3", timeout=900, record_timing=False).execute()
    exporter = HTMLExporter(exclude_input_prompt=True, exclude_output_prompt=True)
    exporter.exclude_input = bool(notebook.metadata.get("hide_code"))
    html, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": f"paidreg {source.stem}"}})
    # The template's scripts fetch MathJax and the like, which these pages do not use.
    write_text(page, re.sub(r"<script\b.*?</script>", "", html, flags=re.DOTALL))
