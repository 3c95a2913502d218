"""Each tool's class or function in the Python interface. They differ only in capitals and underscores."""

from jazida import api

from .every_tool import CALLS

_PUBLIC = {name.lower().replace("_", ""): getattr(api, name) for name in api.__all__}
NAMES = {tool: _PUBLIC[tool] for tool in CALLS}
