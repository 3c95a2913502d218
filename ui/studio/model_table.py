"""The model's numbers, to type and to lock: a column for each structure."""

from __future__ import annotations

from functools import cache, partial

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QToolButton,
    QWidget,
)

from ...algorithms.notation.numbers import read_number_list
from ...algorithms.runtime.errors import InputError
from ...algorithms.runtime.translation import tr
from ...algorithms.variography import editing
from ...algorithms.variography.fitting.least_squares import NUGGET, Parameter
from ...algorithms.variography.model import Model
from ...algorithms.variography.shapes import SHAPES
from .workbench import Workbench

ROWS = {
    "sill": (tr("Sill"), tr("This structure's own part of the total sill.")),
    "major": (tr("Range"), tr("The practical range along the azimuth.")),
    "minor": (tr("Minor range"), tr("The practical range square to the azimuth.")),
    "vertical": (tr("Vertical range"), tr("The practical range along the third axis.")),
    "azimuth": (tr("Azimuth"), tr("Degrees clockwise from north.")),
    "dip": (tr("Dip"), tr("Degrees; negative is downwards.")),
    "rake": (tr("Rake"), tr("Degrees about the major axis.")),
    "parameter": (tr("Shape's number"), tr("The Matérn's smoothness, or the power's exponent.")),
}
SOLID_ONLY = ("vertical", "dip", "rake")


@cache
def _padlock(is_locked: bool) -> QIcon:
    """QGIS's open padlock looks much like its closed one, so it is greyed."""
    if is_locked:
        return QgsApplication.getThemeIcon("/locked.svg")
    return QIcon(QgsApplication.getThemeIcon("/unlocked.svg").pixmap(32, 32, QIcon.Mode.Disabled))


class NumberCell(QWidget):
    def __init__(self, bench: Workbench, parameter: Parameter, name: str) -> None:
        super().__init__()
        self._bench, self._parameter, self._name = bench, parameter, name
        self.text, self.lock = QLineEdit(), QToolButton()
        self.text.setAccessibleName(name)
        self.text.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.000000"))
        self.text.editingFinished.connect(self._typed)
        self.lock.setCheckable(True)
        self.lock.setAutoRaise(True)
        self.lock.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.lock.setToolTip(tr("Lock: neither Refit nor dragging changes this value."))
        self.lock.clicked.connect(self._locked)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.text)
        layout.addWidget(self.lock)

    def refresh(self, model: Model) -> None:
        if not self.text.isModified():
            self.text.setText(f"{editing.value_of(model, self._parameter):.7g}")
            self.text.setCursorPosition(0)
        is_locked = self._parameter in self._bench.locked
        self.lock.setChecked(is_locked)
        self.lock.setIcon(_padlock(is_locked))

    def _locked(self, on: bool) -> None:
        self._typed()
        self._bench.lock(self._parameter, on)

    def _typed(self) -> None:
        if self.text.isModified():
            self.text.setModified(False)
            self._bench.edit(lambda model: editing.with_value(model, self._parameter, self._number()))

    def _number(self) -> float:
        numbers = read_number_list(self.text.text(), self._name)
        if len(numbers) != 1:
            raise InputError(f"{self._name} takes one number.")
        return numbers[0]


class ModelTable(QScrollArea):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._form: object = None
        self.cells: dict[Parameter, NumberCell] = {}
        self.shapes: list[QComboBox] = []
        self.removers: list[QToolButton] = []
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        bench.model_changed.connect(self._refresh)

    def _refresh(self) -> None:
        model, is_3d = self._bench.model, bool(self._bench.variable and self._bench.variable.is_3d)
        form = model and ([structure.shape for structure in model.structures], is_3d)
        if form != self._form:
            self._form = form
            for cell in self.cells.values():
                cell.text.setModified(False)  # half-typed text must not reach another model
            self.cells, self.shapes, self.removers = {}, [], []
            if old := self.takeWidget():
                old.deleteLater()  # not at once: one of its buttons may be in the middle of a click
                old.setParent(self)
            self.setWidget(self._build(model, is_3d) if model else QWidget())
        if model:
            self._total.setText(f"{model.sill:.4g}" if model.has_sill else tr("none"))
            for cell in self.cells.values():
                cell.refresh(model)

    def _build(self, model: Model, is_3d: bool) -> QWidget:
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.addWidget(QLabel(tr("Nugget")), 0, 0)
        self.cells[NUGGET] = NumberCell(self._bench, NUGGET, tr("Nugget"))
        grid.addWidget(self.cells[NUGGET], 0, 1)
        for index, structure in enumerate(model.structures):
            grid.addLayout(self._heading(index), 1, index + 1)
            grid.addWidget(self._shape_box(index, structure.shape), 2, index + 1)
            grid.setColumnStretch(index + 1, 1)
        if model.structures:
            grid.addWidget(QLabel(tr("Shape")), 2, 0)
        # A tilted model from a file shows its tilt in 2D too, where it shortens the ranges.
        is_tilted = any(s.ellipsoid.dip or s.ellipsoid.rake for s in model.structures)
        for row, (name, (title, help)) in enumerate(ROWS.items(), 3):
            having = [
                k for k in range(len(model.structures)) if editing.value_of(model, (k, name)) is not None
            ]
            if having and (is_3d or is_tilted or name not in SOLID_ONLY):
                grid.addWidget(QLabel(title, toolTip=help), row, 0)
                for index in having:
                    cell = self.cells[index, name] = NumberCell(self._bench, (index, name), title)
                    cell.text.setToolTip(help)
                    grid.addWidget(cell, row, index + 1)
        self._total, row = QLabel(margin=3), grid.rowCount()
        grid.addWidget(QLabel(tr("Total sill")), row, 0)
        grid.addWidget(self._total, row, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        return page

    def _heading(self, index: int) -> QHBoxLayout:
        remover = QToolButton(text="✕", toolTip=tr("Remove this structure"), autoRaise=True)
        remover.clicked.connect(lambda: self._bench.remove_structure(index))
        self.removers.append(remover)
        heading = QHBoxLayout()
        heading.addWidget(QLabel(tr(f"Structure {index + 1}")), 1)
        heading.addWidget(remover)
        return heading

    def _shape_box(self, index: int, shape: str) -> QComboBox:
        box = QComboBox()
        box.addItems(list(SHAPES))
        box.setCurrentText(shape)
        box.currentTextChanged.connect(partial(self._reshape, index))
        self.shapes.append(box)
        return box

    def _reshape(self, index: int, shape: str) -> None:
        self._bench.edit(lambda model: editing.with_shape(model, index, shape))
