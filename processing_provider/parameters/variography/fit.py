"""The Fit group: how a model is fitted to experimental variograms."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qgis.core import QgsProcessingOutputNumber

from ....algorithms.errors import InputError
from ....algorithms.journal import Journal
from ....algorithms.variography.experimental.measures import Measure, semivariogram
from ....algorithms.variography.experimental.study import Study
from ....algorithms.variography.fitting.fit import USUAL_SHAPES, advise_on_ranges, fit_model, refit
from ....algorithms.variography.fitting.held import parse_held
from ....algorithms.variography.fitting.least_squares import NUGGET, Fit, Parameter
from ....algorithms.variography.fitting.structure_search import MAX_STRUCTURES
from ....algorithms.variography.formats.model_file import Origin
from ....algorithms.variography.model import Model
from ...run import Run
from ...translation import tr
from .. import kinds, model

# In the order of the public option numbers.
_SHAPES = {
    tr("The better of spherical and exponential"): USUAL_SHAPES,
    tr("Spherical"): ("spherical",),
    tr("Exponential"): ("exponential",),
    tr("Gaussian"): ("gaussian",),
    tr("Matérn"): ("matern",),
    tr("Cubic"): ("cubic",),
    tr("Power"): ("power",),
}


def declare() -> list[kinds.Parameter]:
    method = tr(
        "Automatic gives the model that the kriging tools fit by themselves, whatever the lags and directions. "
        "Least squares fits the points of this variogram, and is used whenever another measure or a fitting "
        "setting needs it."
    )
    start = tr("A model for least squares to improve. It keeps its shapes.")
    return [
        kinds.choice("FIT", tr("Fitting method"), method, [tr("Automatic"), tr("Least squares")]),
        *kinds.advanced(
            kinds.choice("SHAPE", tr("Shape"), tr("The shape of every structure."), list(_SHAPES)),
            kinds.integer(
                "STRUCTURES",
                tr("Number of structures"),
                tr("Besides the nugget. Blank: chosen by Akaike's criterion."),
                minValue=0,
                maxValue=MAX_STRUCTURES,
            ),
            kinds.model_file("MODEL", tr("Starting model file"), start),
            kinds.text("MODEL_TEXT", tr("Starting model as text"), start),
            kinds.text(
                "HOLD",
                tr("Parameters to hold fixed"),
                tr(
                    "Those of the starting model to keep, such as: nugget range1 azimuth. A number picks one "
                    "structure. 'all' only draws the model over the points."
                ),
            ),
        ),
    ]


def declare_outputs() -> list[kinds.Declaration]:
    return [QgsProcessingOutputNumber("AIC", tr("Akaike's criterion of a least-squares fit"))]


@dataclass(frozen=True)
class LeastSquares:
    shapes: tuple[str, ...]
    structures: int | None
    start: Model | None
    held: set[Parameter]

    def downhole(self, study: Study, journal: Journal) -> Model | None:
        """The model of the downhole variogram alone, if it is to give the nugget."""
        if study.downhole is None or NUGGET in self.held:
            return None
        found = fit_model([study.downhole], journal, self.shapes).model
        journal.note(
            tr("The nugget, {nugget:g}, comes from the downhole variogram.").format(nugget=found.nugget)
        )
        return found

    def fit(self, study: Study, nugget: float | None, journal: Journal) -> Fit:
        variograms = study.directional
        if self.start is None:
            found = fit_model(variograms, journal, self.shapes, self.structures, nugget)
        elif nugget is None:
            found = refit(self.start, variograms, journal, self.held)
        else:
            found = refit(replace(self.start, nugget=nugget), variograms, journal, self.held | {NUGGET})
        advise_on_ranges(found.model, variograms, journal)
        return found


def read(run: Run, measure: Measure, origin: Origin) -> LeastSquares | None:
    """None when nothing calls for least squares, and the model is the automatic one."""
    shape, structures = run.choice("SHAPE"), run.integer("STRUCTURES") or None
    start, hold = model.read_given(run, origin), run.text("HOLD")
    if hold and not start:
        raise InputError(tr("HOLD needs values to hold. Give a starting model in MODEL_TEXT or MODEL."))
    if start and (shape or structures):
        raise InputError(tr("A starting model brings its own structures. Clear it, or SHAPE and STRUCTURES."))
    if measure is semivariogram and not (run.choice("FIT") or shape or structures or start):
        return None
    held = parse_held(hold, start) if hold and start else set()
    return LeastSquares(list(_SHAPES.values())[shape], structures, start, held)
