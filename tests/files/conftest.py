import pytest

from planning_core import read_plant


@pytest.fixture
def read_files(tmp_path_factory):
    """Returns a function that reads files, given by name with | for a new line, as one plant."""

    def read(files, **choices):
        folder = tmp_path_factory.mktemp("plant")
        for name, content in files.items():
            data = content.replace("|", "\n").encode() if isinstance(content, str) else content
            (folder / (name if "." in name else f"{name}.csv")).write_bytes(data)
        return read_plant(folder, **choices)

    return read
