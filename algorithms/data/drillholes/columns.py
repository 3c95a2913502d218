"""The usual English, Portuguese and Spanish names of a drillhole table's columns, the surest first."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

USUAL_NAMES = {
    "hole": "bhid holeid dhid hole holename holeno holenumber drillhole drillholeid borehole boreholeid "
    "furo idfuro furoid nomefuro sondagem sondaje idsondaje sondeo taladro barreno pozo poco collarid id",
    "x": "xcollar collarx x easting east utme utmx coordx xcoord leste este coordenadax e",
    "y": "ycollar collary y northing north utmn utmy coordy ycoord norte coordenaday n",
    "z": "zcollar collarz z elevation elev rl collarrl coordz zcoord cota elevacao elevacion altitude altitud",
    "depth": "at depth surveydepth md distance dist prof profundidade profundidad distancia from de desde",
    "azimuth": "az azimuth azi azim azm brg bearing azimute azimut",
    "dip": "dip inclination incl inc mergulho inclinacao inclinacion buzamiento manteo",
    "from": "from depthfrom fromdepth mfrom sampfrom de desde inicio profde profinicial",
    "to": "to depthto todepth mto sampto ate hasta fim fin profate proffinal a",
    "label": "fid ogcfid objectid id sample sampleid sampid sampleno amostra idamostra muestra idmuestra length "
    "interval comprimento largo longitud x y z",
}
_UNIT = re.compile(r"[\s_(\[]+(m|ft|feet|metres|meters|metros|deg|degrees|graus|grados)[)\]]?$")


def usual_column(role: str, names: Sequence[str]) -> str | None:
    """The column that plays a role, whatever its case, accents, punctuation and unit."""
    plain = {plain_name(name): name for name in reversed(names)}
    return next((plain[usual] for usual in USUAL_NAMES[role].split() if usual in plain), None)


def plain_name(name: str) -> str:
    letters = unicodedata.normalize("NFKD", _UNIT.sub("", name.strip().casefold()))
    return re.sub("[^a-z0-9]", "", letters)
