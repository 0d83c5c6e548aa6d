"""Writing files so that a full disk or a kill leaves each whole or as it was."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from planning_core.plant import InputError

_UNFINISHED = ".unfinished"


@contextmanager
def staged(files: Mapping[Path, bytes]) -> Iterator[None]:
    """Writes all files under hidden names, runs the block, and only then gives each its own name."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}{_UNFINISHED}") for path in files}
    current = None
    try:
        for current, data in files.items():
            with drafts[current].open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        yield
        for current, draft in drafts.items():
            draft.replace(current)
    except OSError as error:
        raise InputError.at(str(current), f"cannot be written: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def save(path: Path, data: bytes) -> None:
    """Raises InputError if the file cannot be written."""
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device cannot be renamed over
        path.write_bytes(data)
        return
    with staged({path.resolve(): data}):
        pass


def remove_unfinished(folder: Path) -> None:
    """Removes what a killed process has left."""
    for path in folder.glob(f".*{_UNFINISHED}"):
        with suppress(OSError):
            path.unlink()
