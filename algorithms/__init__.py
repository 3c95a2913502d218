"""The compute core: arrays in, arrays out. It never imports QGIS, Qt or GDAL.

Nothing here is public API: the public interface is the Processing algorithms.
"""
