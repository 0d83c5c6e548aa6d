"""The example plants in data/."""

import io
import shutil
import zipfile
from os import PathLike
from pathlib import Path

from planning_core.plant import InputError
from planning_core.resources import EXAMPLE_FOLDER

TUTORIAL_FOLDER = EXAMPLE_FOLDER / "tutorial"
FIRST_EXAMPLE = "sauces"
EXAMPLES = {
    "sauces": "Sauces (generated)",
    "cleaners": "Cleaners, with lines and parts (generated)",
    "five-items": "Five items, Herrera's costs (generated)",
    "wagner-whitin": "Wagner and Whitin (published)",
    "pencils": "Pencils, after Haas (partly generated)",
    "film": "Film, two stages (generated)",
    "red-tomato": "Red Tomato Tools (Chopra and Meindl, published)",
}


def example_folder(name: str) -> Path:
    if name not in EXAMPLES:
        raise InputError.at("example", f"there is none named '{name}'; choose from {', '.join(EXAMPLES)}")
    return EXAMPLE_FOLDER / name


def write_example(name: str, folder: str | PathLike[str]) -> None:
    """Writes an example plant as CSV files. It overwrites nothing that differs from the example."""
    folder = Path(folder)
    files = sorted(example_folder(name).glob("*.csv"))
    try:
        taken = [
            f.name for f in files if (folder / f.name).exists() and (folder / f.name).read_bytes() != f.read_bytes()
        ]
        if taken:
            raise InputError.at(str(folder), f"it already holds {', '.join(taken)}; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)
    except OSError as error:
        raise InputError.at(str(folder), f"cannot be written: {error.strerror}") from None


def tutorial_exports() -> bytes:
    """Returns a zip file with a folder of exports for each of the tutorial's weeks."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(TUTORIAL_FOLDER.rglob("*.csv")):
            archive.writestr(path.relative_to(TUTORIAL_FOLDER).as_posix(), path.read_bytes())
    return out.getvalue()
