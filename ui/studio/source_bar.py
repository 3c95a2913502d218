"""The row in which the layer, the field and the transform are chosen."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLineEdit, QWidget

from ...algorithms.modelling.transformed import Transform
from ...algorithms.notation.numbers import read_number_list
from ...algorithms.runtime.errors import InputError
from ...algorithms.runtime.journal import Journal
from ...algorithms.runtime.translation import tr
from ...processing_provider.compat import POINT_LAYERS_ONLY
from .snapshot import Snapshot
from .tasks import Work
from .variable import Variable

# Numeric fields that are passed over when one is chosen for the user.
NO_VARIABLES = "fid id x y z east north easting northing lon lat from to"


class SourceBar(QWidget):
    changed = pyqtSignal()

    def __init__(self, layer: Any) -> None:
        super().__init__()
        self._watched = ""
        self.layers, self.transform, self.cutoff = QgsMapLayerComboBox(), QComboBox(), QLineEdit()
        self.field, self.z_field, self.hole_field = QgsFieldComboBox(), QgsFieldComboBox(), QgsFieldComboBox()
        self.layers.setFilters(POINT_LAYERS_ONLY)
        if layer is not None and any(self.layers.layer(k) is layer for k in range(self.layers.count())):
            self.layers.setLayer(layer)
        self.transform.addItems(
            [tr("Values"), tr("Logarithms (base 10)"), tr("Normal scores"), tr("Indicator")]
        )
        self.cutoff.setPlaceholderText(tr("cutoff: median"))
        self.cutoff.setToolTip(tr("The indicator is 1 at or below this value, and 0 above it."))
        self.z_field.setToolTip(tr("Makes the study 3D. Use the same units as for X and Y."))
        self.hole_field.setToolTip(tr("Adds the downhole variogram, and cross-validates by whole holes."))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for title, widget, stretch in [
            (tr("Layer"), self.layers, 3),
            (tr("Field"), self.field, 2),
            (tr("as"), self.transform, 0),
            ("", self.cutoff, 2),
            (tr("Elevation"), self.z_field, 2),
            (tr("Drillhole"), self.hole_field, 2),
        ]:
            if title:
                layout.addWidget(QLabel(title))
            layout.addWidget(widget, stretch)
            widget.setAccessibleName(title)
        for box in self.field, self.z_field, self.hole_field:
            box.setAllowEmptyFieldName(box is not self.field)
            box.fieldChanged.connect(self.changed)
        self.layers.layerChanged.connect(self._take_layer)
        self.transform.currentIndexChanged.connect(self._take_transform)
        self.cutoff.editingFinished.connect(self._take_cutoff)
        self._take_transform()
        self._take_layer()

    def work(self, rules: dict[str, Any]) -> Work | None:
        """What reads the chosen variable, if one is chosen."""
        layer = self.layers.currentLayer()
        if layer is None or not self.field.currentField():
            return None
        boxes = {"FIELD": self.field, "Z_FIELD": self.z_field, "GROUP_FIELD": self.hole_field}
        settings = {**rules, **{name: box.currentField() or None for name, box in boxes.items()}}
        return partial(
            _read, Snapshot(layer), settings, Transform(self.transform.currentIndex()), self.cutoff.text()
        )

    def _take_layer(self) -> None:
        layer = self.layers.currentLayer()
        if (layer.id() if layer else "") == self._watched:
            return
        for signal in _edits(QgsProject.instance().mapLayer(self._watched)):
            signal.disconnect(self.changed)
        self._watched = layer.id() if layer else ""
        for signal in _edits(layer):
            signal.connect(self.changed)
        self.blockSignals(True)
        for box in self.field, self.z_field, self.hole_field:
            box.setLayer(layer)
            box.setField(_likely_field(layer) if layer and box is self.field else "")
        self.blockSignals(False)
        self.changed.emit()

    def _take_transform(self) -> None:
        self.cutoff.setVisible(self.transform.currentIndex() == Transform.INDICATOR)
        self.changed.emit()

    def _take_cutoff(self) -> None:
        if self.cutoff.isModified():
            self.cutoff.setModified(False)
            self.changed.emit()


def _edits(layer: QgsVectorLayer | None) -> list[Any]:
    """The signals after which a layer's samples may differ."""
    if layer is None:
        return []
    return [layer.dataChanged, layer.layerModified, layer.subsetStringChanged, layer.crsChanged]


def _likely_field(layer: QgsVectorLayer) -> str:
    numeric = (field.name() for field in layer.fields() if field.isNumeric())
    return next((name for name in numeric if name.lower() not in NO_VARIABLES.split()), "")


def _read(
    snapshot: Snapshot, settings: dict[str, Any], transform: Transform, text: str, journal: Journal
) -> Variable:
    cutoffs = (
        read_number_list(text, "The cutoff") if transform is Transform.INDICATOR and text.strip() else []
    )
    if len(cutoffs) > 1:
        raise InputError("The studio models one indicator at a time. Type one cutoff.")
    return Variable(snapshot, settings, transform, cutoffs[0] if cutoffs else None, journal)
