"""Times PyKrige or gstlearn on samples.csv, and saves estimates and variances. It runs in the peers' own environment.

Usage: python_peers.py PEER CELL_SIZE NEIGHBOURS (0: all). Cells run row by row from the north-west, as in a raster.
"""

import sys
import time

import numpy as np


def pykrige(samples, x, y, neighbours):
    from pykrige import OrdinaryKriging

    model = {"psill": 60000.0, "range": 45.0, "nugget": 6000.0}
    settings = {"backend": "C", "n_closest_points": neighbours} if neighbours else {}
    kriging = OrdinaryKriging(samples["X"], samples["Y"], samples["V"], "spherical", model)
    began = time.perf_counter()
    results = kriging.execute("grid", x, y, **settings)
    return time.perf_counter() - began, results


def gstlearn(samples, x, y, neighbours):
    import gstlearn as gl

    known = gl.Db.create()
    for name in "XYV":
        known[name] = np.ascontiguousarray(samples[name])
    known.setLocators(["X", "Y"], gl.ELoc.X)
    known.setLocator("V", gl.ELoc.Z)
    grid = gl.DbGrid.create(nx=[len(x), len(y)], dx=[x[1] - x[0], y[1] - y[0]], x0=[x[0], y[0]])
    model = gl.Model.createFromParam(gl.ECov.SPHERICAL, range=45.0, sill=60000.0)
    model.addCovFromParam(gl.ECov.NUGGET, sill=6000.0)
    model.setDriftIRF(0)
    search = gl.NeighMoving.create(nmaxi=neighbours) if neighbours else gl.NeighUnique.create()
    if neighbours:
        search.setBallSearch(True)
    began = time.perf_counter()
    gl.kriging(known, grid, model, search)
    seconds = time.perf_counter() - began
    return seconds, [np.reshape(values, (len(y), len(x))) for values in (grid["*estim"], grid["*stdev"] ** 2)]


if __name__ == "__main__":
    peer, cell = {"PyKrige": pykrige, "gstlearn": gstlearn}[sys.argv[1]], float(sys.argv[2])
    axes = [np.arange(0.5 + cell / 2, side + 0.5, cell) for side in (260, 300)]
    elapsed, maps = peer(np.genfromtxt("samples.csv", delimiter=",", names=True), *axes, int(sys.argv[3]))
    np.array([np.asarray(values)[::-1] for values in maps]).tofile("peer.bin")
    print(elapsed)
