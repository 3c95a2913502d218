"""Mean absolute errors of automatic cokriging and ordinary kriging, through Processing with default settings.

The primary is withheld at the validation sites, where the secondaries stay known. In the last column the
secondaries are known only there, so that they share no site with the primary.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.field_data import field_data
from support.jura import jura
from support.qgis_app import point_layer, read_layer, run


def errors(table, axes, names, count):
    primary, *others = names.split()
    points, is_known = table[axes].to_numpy(float), np.arange(len(table)) < count
    targets = point_layer(points[count:], None)

    def error(tool, keep, **settings):
        columns = {
            primary: table[primary].where(is_known),
            **{name: table[name].where(keep) for name in others},
        }
        layer = point_layer(points, None, **columns)
        result = run(tool, INPUT=layer, FIELD=primary, TARGETS=targets, OUTPUT_POINTS="memory:", **settings)
        return np.abs(read_layer(result["OUTPUT_POINTS"]).estimate - table[primary].to_numpy()[count:]).mean()

    everywhere = np.ones(len(table), dtype=bool)
    return [
        error("ordinarykriging", everywhere),
        error("cokriging", everywhere, SECONDARY_FIELDS=others),
        error("cokriging", everywhere, SECONDARY_FIELDS=others, METHOD=1),
        error("cokriging", ~is_known, SECONDARY_FIELDS=others),
    ]


def main():
    kola = pd.read_csv(field_data("kola_chorizon.csv")).sample(frac=1, random_state=0)[:400]
    surveys = [
        ("Jura", jura(), ["Xloc", "Yloc"], ["Cd Ni Zn", "Cu Pb Ni Zn", "Pb Cu Ni Zn"], 259),
        ("Kola", kola, ["XCOO", "YCOO"], ["Cu Ni Co", "Zn Co V"], 200),
    ]
    print("survey | variables | ordinary | traditional | standardized | no shared site")
    for survey, table, axes, cases, count in surveys:
        for names in cases:
            print(
                survey, names, *(f"{e:.4g}" for e in errors(table, axes, names, count)), sep=" | ", flush=True
            )


if __name__ == "__main__":
    main()
