import pytest

from replacement_core.io.tables import read_table


@pytest.fixture
def table_of(tmp_path):
    """Save a text and read it back as a table."""

    def read(text, **options):
        path = tmp_path / "table.csv"
        path.write_text(text, encoding="utf-8")
        return read_table(path, **options)

    return read
