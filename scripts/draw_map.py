"""Draws a raster in its own style, with the samples and a legend, as QGIS shows it.

Usage: draw_map.py RASTER SAMPLES TITLE PICTURE
"""

from __future__ import annotations

import sys

from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsPrintLayout,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)

# Lengths are millimetres on the page.
MAP_SIZE = 150
LEGEND_WIDTH = 40
MARGIN = 5
DOTS_PER_INCH = 150


def draw_map(raster_path: str, samples_source: str, title: str, picture: str) -> None:
    raster = QgsRasterLayer(raster_path, title)  # QGIS applies the style file that lies beside it
    context = QgsProcessingContext()
    samples = QgsProcessingUtils.mapLayerFromString(samples_source, context)
    if not raster.isValid() or samples is None:
        sys.exit(f"Cannot open {raster_path} or {samples_source}.")
    samples.setName("Samples")
    dot = {"color": "black", "outline_color": "white", "outline_width": "0.15", "size": "0.9"}
    samples.renderer().setSymbol(QgsMarkerSymbol.createSimple(dot))
    project = QgsProject()
    project.addMapLayers([context.takeResultLayer(samples.id()), raster])

    extent = raster.extent()
    scale = MAP_SIZE / max(extent.width(), extent.height())
    width, height = scale * extent.width(), scale * extent.height()
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    page = QgsLayoutSize(width + LEGEND_WIDTH + 3 * MARGIN, height + 2 * MARGIN)
    layout.pageCollection().page(0).setPageSize(page)

    view = QgsLayoutItemMap(layout)
    layout.addLayoutItem(view)
    view.setRect(0, 0, width, height)
    view.attemptMove(QgsLayoutPoint(MARGIN, MARGIN))
    view.setCrs(raster.crs())
    view.setLayers([samples, raster])
    view.setExtent(extent)

    legend = QgsLayoutItemLegend(layout)
    layout.addLayoutItem(legend)
    legend.setLinkedMap(view)
    # The raster's first legend line repeats its name, as "Band 1: … (Gray)". Keep only the colour ramp.
    entry = project.layerTreeRoot().findLayer(raster)
    QgsMapLayerLegendUtils.setLegendNodeOrder(entry, [1])
    legend.model().refreshLayerLegend(entry)
    legend.attemptMove(QgsLayoutPoint(width + 2 * MARGIN, MARGIN))

    image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=DOTS_PER_INCH)
    if not image.save(picture):
        sys.exit(f"Cannot write {picture}.")


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    draw_map(*sys.argv[1:])
    application.exitQgis()
