"""The variograms of all directions side by side, on one scale of height."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QWidget

from .variogram_plot import VariogramPlot
from .workbench import Workbench


class VariogramRow(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._top = bench, 1.0
        self.plots: list[VariogramPlot] = []
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        bench.data_changed.connect(self._refresh)
        bench.model_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        study, variable, model = self._bench.study, self._bench.variable, self._bench.model
        variograms = [*study.directional, *filter(None, [study.downhole])] if study else []
        if variable and not any(plot.drag for plot in self.plots):
            highest = max([variable.variance, *(v.semivariance.max(initial=0.0) for v in variograms)])
            # A sill far above the points must not flatten them.
            self._top = 1.12 * max(highest, min(model.sill, 2 * highest) if model else 0.0)
        while len(self.plots) < max(len(variograms), 1):
            self.plots.append(VariogramPlot(self._bench))
            self._layout.addWidget(self.plots[-1])
        for number, plot in enumerate(self.plots):
            variogram = variograms[number] if number < len(variograms) else None
            plot.show_variogram(variogram, bool(study and variogram is study.downhole), self._top)
            plot.setVisible(variogram is not None or number == 0)
