from dataclasses import asdict

from femhf.report.figures import draw
from femhf.studies.figures import Figure, Panel, Series


def test_log_axes_without_a_positive_point_are_drawn_empty(tmp_path):
    level = Series("asked", [], [1e-3], "level")
    panels = [
        Panel("x", "y", [level, Series("failed", [1, 2], [None, 0.0])], "xy"),
        Panel("x", "y", [Series("no x", [None, 0], [1.0, 2.0])], "xy"),
    ]
    draw(asdict(Figure("a", "", panels)), tmp_path)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
