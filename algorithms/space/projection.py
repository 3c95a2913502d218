"""Chooses a projection in which distances between longitudes and latitudes are true, in metres."""

from __future__ import annotations

import numpy as np

# Within this many degrees of arc of its central meridian, a UTM zone's scale is right to 0.3%.
UTM_HALF_WIDTH = 4.5
_RADIUS, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # of WGS 84


def look_like_degrees(coordinates: np.ndarray) -> bool:
    """Whether all points could be longitudes (from -180 or from 0) and latitudes."""
    x, y = coordinates[:, 0], coordinates[:, 1]
    return bool(((x >= -360) & (x <= 360) & (np.abs(y) <= 90)).all())


def suitable_projection(longitudes: np.ndarray, latitudes: np.ndarray) -> str:
    """The UTM zone that holds the points, as "EPSG:n"; or else a PROJ string centred on them."""
    # Measuring from the mean direction keeps a survey across the antimeridian in one piece.
    mean = np.angle(np.exp(1j * np.radians(longitudes)).mean(), deg=True)
    unwrapped = mean + _wrap(longitudes - mean)
    longitude = _wrap((unwrapped.min() + unwrapped.max()) / 2)
    latitude = (latitudes.min() + latitudes.max()) / 2
    zone = int((longitude + 180) // 6) % 60 + 1
    from_meridian = np.abs(_wrap(longitudes - (6 * zone - 183))) * np.cos(np.radians(latitudes))
    if from_meridian.max() <= UTM_HALF_WIDTH and np.abs(latitudes).max() <= 80:
        return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"
    if np.ptp(unwrapped) > 180:  # the points surround a pole
        latitude = np.copysign(90.0, latitude)
    return f"+proj=aeqd +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84 +units=m +no_defs"


def ground_lengths(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Metres between longitudes and latitudes (n, 2), along the chord: a millionth short at 30 km."""
    return np.linalg.norm(_geocentric(ends) - _geocentric(starts), axis=0)


def _geocentric(degrees: np.ndarray) -> np.ndarray:
    longitude, latitude = np.radians(degrees).T
    squashed = (1 - _FLATTENING) ** 2
    across, up = np.cos(latitude), np.sin(latitude)
    normal = _RADIUS / np.sqrt(across**2 + squashed * up**2)
    return normal * [across * np.cos(longitude), across * np.sin(longitude), squashed * up]


def _wrap(degrees: np.ndarray) -> np.ndarray:
    return (degrees + 180) % 360 - 180
