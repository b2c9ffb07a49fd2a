"""From the per-seed regret to summaries, slopes and verdicts."""
