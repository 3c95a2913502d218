"""GDAL tells of a failure by a handler, a None or an exception. This makes it one thing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from .compat import without_gdal_exceptions


@contextmanager
def gdal_errors() -> Iterator[None]:
    """Raise GDAL's failures as OSError, whether or not other code has switched its exceptions on."""
    failures: list[str] = []
    gdal.PushErrorHandler(lambda level, _, text: failures.append(text) if level >= gdal.CE_Failure else None)
    try:
        with without_gdal_exceptions():
            yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
        if failures:  # also in place of whatever the None of a failed call led to
            raise OSError(failures[0])
