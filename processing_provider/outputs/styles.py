"""Colour ramps, and the styles that outputs load with. All ramps suit colour-blind readers."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import ClassVar

import numpy as np
from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsExpression,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterRenderer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...algorithms.data.numbers import rounded
from ..compat import LINEAR_SHADING
from ..translation import tr
from .classes import Classes

STOPS = 11
CLASSES = 7
_TITLE_PROPERTY = "jazida/title"  # of a layer: the name that its last run gave it


# Even steps along matplotlib's colour maps (by Smith and van der Walt, and by Brewer), which spare importing it.
_STEPS = {
    "viridis": "440154 482475 414487 355f8d 2a788e 21918c 22a884 44bf70 7ad151 bddf26 fde725",
    "YlOrBr": "ffffe5 fff9c5 feeba2 fed778 febb47 fe9829 f07818 d85a09 b84203 8e3104 662506",
    "RdBu_r": "053061 2065ab 4393c3 90c4dd d1e5f0 f7f6f6 fddbc7 f3a481 d6604d b1182b 67001f",
    "magma_r": "fcfdbf fecf92 fe9f6d f7705c de4968 b5367a 8c2981 641a80 3b0f70 140e36 000004",
}


class Ramp(Enum):
    """Named as in matplotlib, so that a report's maps look like the layers."""

    VALUE = "viridis"
    UNCERTAINTY = "YlOrBr"
    DIVERGING = "RdBu_r"
    PROBABILITY = "magma_r"

    def limits(self, values: np.ndarray) -> tuple[float, float]:
        """The values at the ramp's ends. The extreme hundredths lie beyond, or they would wash out the rest."""
        known = values[np.isfinite(values)]
        if not known.size or self is Ramp.PROBABILITY:
            return 0.0, 1.0
        low, high = np.quantile(known, [0.01, 0.99])
        if low == high:
            low, high = known.min(), known.max()
        if self is Ramp.DIVERGING:
            high = np.quantile(np.abs(known), 0.95) or np.abs(known).max()
            low = -high
        return float(low), float(high if high > low else low + (abs(low) * 1e-3 or 1.0))

    def colours(self, count: int) -> list[QColor]:
        steps = np.array([list(bytes.fromhex(step)) for step in _STEPS[self.value].split()])
        channels = [
            np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(steps)), each) for each in steps.T
        ]
        return [QColor(*map(round, colour)) for colour in zip(*channels)]


@dataclass(frozen=True)
class Highlights:
    """The style of points whose few scores above a threshold must stand out from the rest."""

    threshold: float

    @property
    def classes(self) -> list[tuple[float, float, str, float, str]]:
        """The lower and upper score, colour, size in millimetres and name of each, in the order of drawing."""
        edges = [-1e9, *(self.threshold + step for step in (0, 1, 2.5)), 1e9]
        names = [tr("Background"), *(tr("Score above {edge:g}").format(edge=edge) for edge in edges[1:-1])]
        colours, sizes = ("#FFFFFF", "#FFC58A", "#FF7033", "#C4001D"), (1.1, 3.0, 4.2, 5.6)
        return list(zip(edges, edges[1:], colours, sizes, names))


def _figure(value: float) -> str:
    """Four significant digits for a legend, as 38870 rather than 3.887e+04."""
    return f"{rounded(value):.10g}"


def _paletted(band: int, classes: Classes) -> QgsRasterRenderer:
    entries = enumerate(zip(classes.colours, classes.names), 1)
    return QgsPalettedRasterRenderer(
        None,
        band,
        [QgsPalettedRasterRenderer.Class(n, QColor(colour), name) for n, (colour, name) in entries],
    )


def _shaded(band: int, ramp: Ramp, low: float, high: float) -> QgsRasterRenderer:
    colours = ramp.colours(STOPS)
    stops = [QgsGradientStop(i / (STOPS - 1), colour) for i, colour in enumerate(colours)][1:-1]
    function = QgsColorRampShader(
        low, high, QgsGradientColorRamp(colours[0], colours[-1], False, stops), LINEAR_SHADING
    )
    function.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(v, c, _figure(v))
            for v, c in zip(np.linspace(low, high, STOPS), colours)
        ]
    )
    if ramp is not Ramp.PROBABILITY:
        function.legendSettings().setMinimumLabel(f"≤ {_figure(low)}")
        function.legendSettings().setMaximumLabel(f"≥ {_figure(high)}")
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(function)
    renderer = QgsSingleBandPseudoColorRenderer(None, band, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    return renderer


class _Style(QgsProcessingLayerPostProcessorInterface):
    # Processing runs a post-processor only while Python still holds it.
    _waiting: ClassVar[set[_Style]] = set()

    def __init__(self) -> None:
        super().__init__()
        self._waiting.add(self)
        self.title = ""

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        """Also for a layer whose file was replaced, which must not go on being called "Cu estimate" if it is Zn."""
        if layer.name() == layer.customProperty(_TITLE_PROPERTY):
            layer.setName(self.title)
        layer.setCustomProperty(_TITLE_PROPERTY, self.title)
        self._apply(layer)
        layer.triggerRepaint()

    def _apply(self, layer: QgsMapLayer) -> None:
        raise NotImplementedError


def _are_users(colours: list[QColor]) -> bool:
    """Whether a layer that is already loaded was given other colours than those of Jazida's ramps."""
    ours = {colour.name() for ramp in Ramp for count in (STOPS, CLASSES) for colour in ramp.colours(count)}
    return not {colour.name() for colour in colours} <= ours


class RasterStyle(_Style):
    """Class names always replace an earlier legend, which would be false. A ramp spares the user's colours."""

    def __init__(self, band: int, ramp: Ramp | Classes, values: np.ndarray) -> None:
        super().__init__()
        self._has_classes = isinstance(ramp, Classes)
        # Made afresh for each layer, since a renderer's clone forgets its limits.
        self._renderer = (
            partial(_paletted, band, ramp)
            if isinstance(ramp, Classes)
            else partial(_shaded, band, ramp, *ramp.limits(values))
        )

    def document(self) -> str:
        """The content of a .qml file."""
        # Going through a layer would make QGIS read the whole raster for statistics that are not needed.
        document = QDomDocument("qgis")
        root, pipe = document.createElement("qgis"), document.createElement("pipe")
        root.setAttribute("version", Qgis.version())
        root.setAttribute("styleCategories", "Symbology")
        document.appendChild(root).appendChild(pipe)
        self._renderer().writeXml(document, pipe)
        return document.toString()

    def _apply(self, layer: QgsRasterLayer) -> None:
        earlier, renderer = layer.renderer(), self._renderer()
        is_ramp = (
            isinstance(earlier, QgsSingleBandPseudoColorRenderer) and earlier.band() <= layer.bandCount()
        )
        if is_ramp and not self._has_classes and _are_users([c for _, c in earlier.legendSymbologyItems()]):
            return
        if earlier:
            renderer.setOpacity(earlier.opacity())
        layer.setRenderer(renderer)


class PointStyle(_Style):
    """Colours a point layer by one field once Processing has loaded it."""

    def __init__(self, field: str, ramp: Ramp, values: np.ndarray) -> None:
        super().__init__()
        self._field, self._ramp = field, ramp
        known = values[np.isfinite(values)]
        self._edges = np.linspace(*ramp.limits(known), CLASSES + 1)
        self._edges[0], self._edges[-1] = (
            known.min(initial=self._edges[0]),
            known.max(initial=self._edges[-1]),
        )

    def _apply(self, layer: QgsVectorLayer) -> None:
        earlier = layer.renderer()
        is_ramp = isinstance(earlier, QgsGraduatedSymbolRenderer) and not earlier.usingSymbolLevels()
        if is_ramp and _are_users([each.symbol().color() for each in earlier.ranges()]):
            return
        ranges = []
        for low, high, colour in zip(self._edges, self._edges[1:], self._ramp.colours(CLASSES)):
            label = tr("{low} to {high}").format(low=_figure(low), high=_figure(high))
            ranges.append(QgsRendererRange(low, high, _marker(colour.name()), label))
        layer.setRenderer(QgsGraduatedSymbolRenderer(QgsExpression.quotedColumnRef(self._field), ranges))


class ClassPointStyle(_Style):
    """Colours and names the class numbers in one field of a point layer."""

    def __init__(self, field: str, classes: Classes) -> None:
        super().__init__()
        self._field, self._classes = field, classes

    def _apply(self, layer: QgsVectorLayer) -> None:
        entries = enumerate(zip(self._classes.colours, self._classes.names), 1)
        categories = [QgsRendererCategory(n, _marker(colour), name) for n, (colour, name) in entries]
        layer.setRenderer(
            QgsCategorizedSymbolRenderer(QgsExpression.quotedColumnRef(self._field), categories)
        )


class HighlightStyle(_Style):
    """Draws high scores large, and over the rest."""

    def __init__(self, field: str, highlights: Highlights) -> None:
        super().__init__()
        self._field, self._highlights = field, highlights

    def _apply(self, layer: QgsVectorLayer) -> None:
        ranges = []
        for level, (low, high, colour, size, name) in enumerate(self._highlights.classes):
            marker = _marker(colour)
            marker.setSize(size)
            marker.symbolLayer(0).setRenderingPass(level)
            ranges.append(QgsRendererRange(low, high, marker, name))
        renderer = QgsGraduatedSymbolRenderer(QgsExpression.quotedColumnRef(self._field), ranges)
        renderer.setUsingSymbolLevels(True)
        layer.setRenderer(renderer)


def point_style(field: str, ramp: Ramp | Classes | Highlights, values: np.ndarray) -> _Style:
    if isinstance(ramp, Highlights):
        return HighlightStyle(field, ramp)
    return ClassPointStyle(field, ramp) if isinstance(ramp, Classes) else PointStyle(field, ramp, values)


def _marker(colour: str) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple({"color": colour, "outline_color": "#555555", "size": "2.2"})
