"""Labels stand where their lines lie."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from paidreg.figures import parts

X = np.linspace(0, 1, 200)


def drawn(lines):
    parts.use_style()
    figure, ((axis,),) = parts.new_figure()
    for label, y in lines.items():
        axis.plot(X, y, label=label)
    return parts.finish(figure), axis


def outline(text):
    """A label's turned box in pixels, less the space between two rows."""
    level = Text(text=text.get_text(), ha="center", va="baseline")
    level.set_figure(text.figure)
    box = level.get_window_extent().expanded(1, 0.8)
    moved = Affine2D().rotate_deg(text.get_rotation()).translate(*text.get_transform().transform(text.get_position()))
    return Path.unit_rectangle().transformed(Affine2D().scale(*box.size).translate(*box.p0) + moved)


@pytest.mark.parametrize("seed", range(4))
def test_labels_cover_no_line_or_label_and_are_nearest_to_their_own_line(seed):
    terms = np.random.default_rng(seed).normal(size=(5, 3))
    figure, axis = drawn({f"learner {number}": np.polyval(row, X) for number, row in enumerate(terms)})
    assert sorted(text.get_text() for text in axis.texts) == [f"learner {number}" for number in range(5)]
    assert not figure.legends
    boxes = {text.get_text(): outline(text) for text in axis.texts}
    pixels = [line.get_transform().transform(line.get_xydata()) for line in axis.lines]
    traces, pointers = {line.get_label(): xy for line, xy in zip(axis.lines[:5], pixels, strict=False)}, pixels[5:]
    assert not any(box.contains_points(trace).any() for box in boxes.values() for trace in traces.values())
    assert not any(one.intersects_path(other) for one, other in combinations(boxes.values(), 2))
    for name, box in boxes.items():
        centre = box.vertices[:4].mean(axis=0)
        near = (start for start, end in pointers if box.get_extents().padded(12).contains(*end))
        places = [centre, *near]
        assert any(name == min(traces, key=lambda one: np.hypot(*(traces[one] - at).T).min()) for at in places)


def test_lines_that_coincide_share_a_stack_of_labels():
    _, axis = drawn({"one": X, "same": X + 1e-4, "other": 1 - X})
    places = {text.get_text(): np.array(text.get_position()) for text in axis.texts}
    assert np.linalg.norm(places["one"] - places["same"]) == pytest.approx(parts.labels.ROW)


def test_labels_with_no_room_go_to_a_legend_and_the_figure_grows_for_it():
    lines = {f"learner {number}": X * number for number in range(14)}
    figure, axis = drawn(lines)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == list(lines)
    assert axis.bbox.height == pytest.approx(drawn({"one": X})[1].bbox.height, rel=0.05)
    assert figure.legends[0].get_window_extent().width <= figure.bbox.width
