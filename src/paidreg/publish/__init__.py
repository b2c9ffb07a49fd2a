"""What readers get from the tables: LaTeX, Markdown, the printed verdicts, notebooks and the manifest."""
