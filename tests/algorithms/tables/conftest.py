import pytest

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.tables.importing import import_table
from jazida.algorithms.tables.settings import ImportSettings


@pytest.fixture
def read(tmp_path):
    """Imports text, bytes or a path, and gives the fields as lists. `read.journal` is the last run's."""

    def read(source, **settings):
        if isinstance(source, (str, bytes)):
            (tmp_path / "table").write_bytes(source.encode() if isinstance(source, str) else source)
            source = tmp_path / "table"
        read.journal = Journal()
        read.table = import_table(source, ImportSettings(**settings), read.journal)
        read.warnings = " ".join(read.journal.warnings)
        return {
            name: [v if v == v else None for v in values.tolist()]
            for name, values in read.table.fields.items()
        }

    return read
