"""What the walkthrough notebook shows of a study. Parts that the study did not run are passed over."""

import base64
import html
from importlib import import_module
from pathlib import Path

from IPython.display import HTML, display

from paidreg.analysis.verdicts import NOT_JUDGED
from paidreg.publish.views import claims_view, method_label, with_interval
from paidreg.store.results import Results


class Reader:
    def __init__(self, outdir: Path) -> None:
        self.figures, self.claims = outdir / "paper_figs", Results(outdir / "results").table("claims")
        self.labels = Results(outdir / "results").labels()

    def say(self, text: str) -> None:
        display(HTML(f"<p>{html.escape(text)}</p>"))

    def tally(self) -> str:
        required = self.claims[self.claims.required.astype(bool)]
        held, unjudged = ((required.verdict == verdict).sum() for verdict in ("holds", NOT_JUDGED))
        rest = f", and {unjudged} are not judged" if unjudged else ""
        return f"In this study {held} of {len(required)} required checks hold{rest}."

    def tell(self, claim: str, learner: str, sentence: str) -> None:
        """A sentence with ``{value}`` filled in from a claim, and then the claim's verdict."""
        rows = self.claims[(self.claims.claim == claim) & ((self.claims.learner == learner) | (learner == ""))]
        for row in rows.itertuples():
            text = sentence.format(value=with_interval(row.measured, row.low, row.high, row.method))
            verdict = f"<code>{html.escape(claim)}</code> <b>{row.verdict}</b>"
            detail = html.escape(f"Method: {method_label(row.method)}; {row.note}")
            display(HTML(f"<p>{html.escape(text)}: {verdict}. <small>{detail}</small></p>"))

    def figure(self, name: str) -> None:
        path = self.figures / f"{name}.png"
        if path.is_file():
            caption = html.escape(import_module(f"paidreg.figures.{name}").CARD.caption)
            source = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
            image = f'<img src="{source}" alt="{name}" style="width:100%">'
            display(HTML(f'<figure style="max-width:52em">{image}<figcaption><i>{caption}</i></figcaption></figure>'))

    def verdicts(self) -> None:
        labelled = self.claims.assign(learner=[self.labels.get(name, name) for name in self.claims.learner])
        display(HTML(claims_view(labelled).to_html(index=False, border=0)))
