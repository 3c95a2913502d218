"""What the tools that make realizations add to the driver."""

from __future__ import annotations

from typing import cast

from ....algorithms.methods.method import Method
from ....algorithms.methods.wrapped import unwrapped
from ....algorithms.samples.survey import Survey
from ....algorithms.simulation.ensemble import Technique
from ....algorithms.simulation.nodes import count_targets, refuse_too_many
from ....algorithms.simulation.sequence import plan_bytes
from ....algorithms.simulation.simulation import Simulation
from ....algorithms.targets.targets import Targets
from ...driver import MethodTool
from ...outputs.rasters import check_raster
from ...run import Run
from . import room


class SimulationTool(MethodTool):
    def needs_grid(self, run: Run) -> bool:
        """A report needs realizations somewhere."""
        at_points = run.given("TARGETS") and run.wants("OUTPUT_POINTS")
        return run.wants("OUTPUT") or (run.wants("REPORT") and not at_points)

    def check_room(self, run: Run, method: Method, survey: Survey, targets: Targets) -> None:
        simulation, grid, points = cast(Simulation, unwrapped(method)), targets.grid, targets.points
        ensemble = simulation.ensemble
        columns = len(simulation.parts(survey)) * ensemble.count
        if grid and run.wants("OUTPUT"):
            check_raster(run, "OUTPUT", columns * grid.grid.level_count)
        room.check_fields(run, columns + (len(points.rows.names) if points else 0))
        cells, nodes = count_targets(targets, run.journal)
        scratch = [(cells + (len(points.order) if points else 0)) * columns * room.VALUE_BYTES]
        if ensemble.technique is Technique.SEQUENTIAL:
            plan = plan_bytes(ensemble.search, nodes, survey.samples.dimension)
            scratch.append(simulation.model_count(survey) * plan)
        room.check_disks(run, cells, len(points.rows) if points else cells, columns, scratch)
        refuse_too_many(nodes)
