"""Runs one tool in a new QGIS, and prints its seconds, peak megabytes and seconds of imports.

Usage: python -m support.timed_run TOOL PARAMETERS_AS_JSON
"""

import json
import sys
import time
from pathlib import Path

from qgis.core import QgsApplication

from .qgis_app import run, start

start()
began = time.perf_counter()
QgsApplication.processingRegistry().createAlgorithmById(f"jazida:{sys.argv[1]}")
loaded = time.perf_counter()
run(sys.argv[1], **json.loads(sys.argv[2]))
seconds = time.perf_counter() - loaded
# Not getrusage: its peak starts from that of the process which launched this one.
print(
    seconds, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024, loaded - began
)
