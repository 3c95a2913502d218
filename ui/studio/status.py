"""What the studio has to say: the cross-validation figures, and the messages of its work."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QGroupBox, QLabel, QPlainTextEdit

from ...algorithms.runtime.translation import tr
from ...algorithms.validation.statistics import STATISTICS
from .forms import studio_offer
from .workbench import Workbench

FIGURES = {
    "rmse": tr("Root mean squared error"),
    "mean_error": tr("Mean error"),
    "variance_explained": tr("Variance explained"),
    "z_score_variance": tr("Variance of z-scores"),
}


class Figures(QGroupBox):
    """Each beside that of the model before, to show whether a change helped. Grey while out of date."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(tr("Cross-validation"))
        self._bench = bench
        self.now, self.before = {name: QLabel() for name in FIGURES}, {name: QLabel() for name in FIGURES}
        grid = QGridLayout(self)
        grid.setVerticalSpacing(2)
        grid.addWidget(QLabel(tr("Now")), 0, 1, Qt.AlignmentFlag.AlignRight)
        grid.addWidget(QLabel(tr("Before")), 0, 2, Qt.AlignmentFlag.AlignRight)
        for row, (name, title) in enumerate(FIGURES.items(), 1):
            grid.addWidget(QLabel(title, toolTip=tr(f"Best: {STATISTICS[name][1]}")), row, 0)
            grid.addWidget(self.now[name], row, 1, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(self.before[name], row, 2, Qt.AlignmentFlag.AlignRight)
            self.now[name].setStyleSheet("font-weight: bold")
        bench.trial_changed.connect(self._refresh)
        bench.status_changed.connect(self._mark_age)

    def _refresh(self) -> None:
        trial = self._bench.trial
        for name in FIGURES:
            value = trial.statistics[name] if trial else math.nan
            self.before[name].setText(self.now[name].text() if trial else "")
            pattern = "{:.1%}" if name == "variance_explained" else "{:.4g}"
            self.now[name].setText("" if math.isnan(value) else pattern.format(value))

    def _mark_age(self) -> None:
        self.setEnabled(not self._bench.trying.is_busy)


class Messages(QPlainTextEdit):
    """The most pressing first. They arrive in English, and the offer translates them."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(readOnly=True)
        self._bench, self._offer = bench, studio_offer()
        self.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)
        self.setPlaceholderText(
            tr("Choose a point layer and a field. For samples to try: Plugins ▸ Jazida ▸ Load the example.")
        )
        bench.status_changed.connect(self._refresh)

    def _refresh(self) -> None:
        bench, lanes = self._bench, self._bench.lanes
        doubts = [lane.problem for lane in lanes]
        if bench.variable and bench.model:
            doubts.append(bench.variable.doubt_about(bench.model))
        doubts += [warning for lane in lanes for warning in lane.journal.warnings]
        notes = dict.fromkeys(note for lane in lanes for note in lane.journal.notes)
        lines = [
            self._offer.labelled(bench.remark),
            *(f"⚠ {self._offer.labelled(doubt)}" for doubt in dict.fromkeys(doubts) if doubt),
            " ".join(map(self._offer.labelled, notes)),
        ]
        if (text := "\n".join(filter(None, lines))) != self.toPlainText():
            self.setPlainText(text)
