"""The usual English, Portuguese and Spanish names of the columns in sample and drillhole tables."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from .units import read_unit

# The surest name of each role comes first.
_ROLES = {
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
    "sample": "numlab labid labno labnumber sampleid sampid sampleno samplenumber samplename samplecode sample "
    "idamostra codamostra numamostra amostra idmuestra codmuestra nummuestra muestra numcampo fieldid id codigo code",
    "method": "method methodcode labmethod analyticalmethod analysismethod technique digestion metodo "
    "metodoanalitico metododeanalise metododeanalisis tecnica leitura lectura abertura digestao",
    "zone": "zone utmzone zona zonautm fuso fusoutm huso",
}
_UNIT = re.compile(r"[\s_(\[]+(m|ft|feet|metres|meters|metros|deg|degrees|graus|grados)[)\]]?$")

# Beyond those, a role's stem may be trimmed with words that say where or how it was measured.
_WHERE = (
    r"(?:collar|coll?|boca|hole|dh|bh|furo|mid|middle|centre|center|start|end|top|bottom|from|to|orig|original|"
    r"planned|actual|local|mine|grid|utm|gps|dgps|coordenadas?|coordinates?|coords?|m|ft|"
    r"(?:wgs|sirgas|p?sad|nad|gda|mga|amg|etrs|utm|zone)\d{2,4}[ns]?|mga|amg){0,3}"
)
_HOW = rf"{_WHERE}(?:true|mag|magnetic|survey|nat|avg|deg)?{_WHERE}"
_TRIMMED = {
    "x": re.compile(rf"{_WHERE}(?:x|east|easting|l?este){_WHERE}"),
    "y": re.compile(rf"{_WHERE}(?:y|north|northing|norte){_WHERE}"),
    "z": re.compile(rf"{_WHERE}(?:z|rl|elev|elevation|cota|altitude){_WHERE}"),
    "azimuth": re.compile(rf"{_HOW}(?:az|azi|azim|azm|azimut[he]?|brg|bearing){_HOW}"),
    "dip": re.compile(rf"{_HOW}(?:dip|incl?|inclination|plunge|mergulho|inclinacao|inclinacion){_HOW}"),
}
_OTHER_POSITIONS = re.compile(
    rf"{_WHERE}(?:longitude?|long?|latitud?e?|lat|(?:total|max|final|eoh)?depth|eoh|td|prof(?:undidade?)?"
    rf"(?:total|final)?|(?:sample|core|int|interval)?length|dipdir(?:ection)?|strike){_WHERE}|[ab]0"
)
_ELEMENTS = (
    "H Li Be B C N O F Na Mg Al Si P S Cl K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Rb Sr Y Zr Nb Mo Ru Rh "
    "Pd Ag Cd In Sn Sb Te I Cs Ba La Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Th U"
)
_ANALYTE = re.compile(
    rf"(?:(?:{'|'.join(_ELEMENTS.split())})(?:\d?O\d{{0,2}}T?)?|LOI|PF|pH|TOC)(?![a-z\d])", re.IGNORECASE
)

# Each family's names for X and for Y. Both must be there, or yttrium and nitrogen would pass for northings.
_DEGREES = ("longitude|longitud|long|lon|lng", "latitude|latitud|lat")
_FAMILIES = (
    _DEGREES,
    ("x", "y"),
    ("easting", "northing"),
    ("east", "north"),
    ("l?este", "norte"),
    ("e", "n"),
)
_TRIMMING = (
    r"(?:utm|coordenadas?|coordinates?|coords?|coo|location|loc|collar|point|gps|local|grid|proj|decimal|dec|dd|"
    r"dms|gms|gd|deg|wgs|sirgas|p?sad|nad|gda|mga|etrs|m|\d\d[ns]?){0,5}"
)
_HEMISPHERE = r"(?:[nsewo]|sul|sur|south|oeste|west)?"
_NEGATIVE = re.compile(r"[\W_](?:[swo]|sul|sur|south|oeste|west)\W*$", re.IGNORECASE)

# CU_4ACID, FLUID, LIQUID and SOLID end in ID, but are measurements.
_ID_WORD = re.compile(
    r"(?:^|[\W_])(?:id|cod|code|codigo|código)(?:$|[\W_])|[a-z](?<!ac|lu|qu)(?<!sol)(?-i:ID|Id)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Axes:
    """The places of two coordinate columns, and whether their names say longitude and latitude."""

    x: int
    y: int
    degrees: bool


def usual_columns(role: str, names: Sequence[str]) -> list[str]:
    """The columns that could play a role, the surest first, whatever their case, accents, punctuation and unit."""
    plain = {name: plain_name(name) for name in names}
    found = [name for usual in _ROLES[role].split() for name in names if plain[name] == usual]
    if pattern := _TRIMMED.get(role):
        found += [name for name in names if name not in found and pattern.fullmatch(plain[name])]
    return found


def usual_column(role: str, names: Sequence[str]) -> str | None:
    return next(iter(usual_columns(role, names)), None)


def plain_name(name: str) -> str:
    letters = unicodedata.normalize("NFKD", _UNIT.sub("", name.strip().casefold()))
    return re.sub("[^a-z0-9]", "", letters)


def find_axes(names: Sequence[str], typed: tuple[str, str] | None = None) -> list[Axes]:
    """The typed pair of columns, or else every pair with usual names, longitude and latitude first."""
    plain = [plain_name(name[:80]) for name in names]
    if typed:
        x, y = (find_typed(names, name) for name in typed)
        if x is None or y is None:
            return []
        return [Axes(x, y, all(re.search(stems, plain[i]) for stems, i in zip(_DEGREES, (x, y))))]
    pairs = []
    for family in _FAMILIES:
        ending = _HEMISPHERE if family is _DEGREES else ""
        patterns = [re.compile(f"({_TRIMMING})(?:{stems})({_TRIMMING}){ending}") for stems in family]
        xs, ys = (
            {i: m.groups() for i, name in enumerate(plain) if (m := p.fullmatch(name))} for p in patterns
        )
        for x, trimmings in xs.items():
            if partners := [y for y in ys if ys[y] == trimmings]:
                pairs.append(Axes(x, min(partners, key=lambda y: abs(y - x - 0.1)), family is _DEGREES))
    return pairs


def find_typed(names: Sequence[str], typed: str) -> int | None:
    for tidy in (str.strip, lambda name: name.strip().casefold()):
        if tidy(typed) in (tidied := [tidy(name) for name in names]):
            return tidied.index(tidy(typed))
    return None


def is_south_or_west(name: str) -> bool:
    return bool(_NEGATIVE.search(name))


def is_position(name: str, names: Sequence[str]) -> bool:
    """Whether one of a table's columns says where a sample is, or which way its hole points."""
    if plain_name(name) in ("e", "n"):  # alone, N is nitrogen
        return {"e", "n"} <= set(map(plain_name, names))
    roles = (*_TRIMMED, "depth", "from", "to")
    return any(usual_columns(role, [name]) for role in roles) or bool(
        _OTHER_POSITIONS.fullmatch(plain_name(name))
    )


def is_analyte(name: str) -> bool:
    """Whether a name is an element or an oxide, with nothing after it but perhaps a unit."""
    match = _ANALYTE.match(name)
    rest = name[match.end() :].strip(" _-,") if match else ""
    return bool(match) and (not rest or read_unit(rest) is not None)


def is_id(name: str) -> bool:
    return any(usual_columns(role, [name]) for role in ("sample", "hole")) or bool(_ID_WORD.search(name))
