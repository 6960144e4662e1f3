"""The example problems that ship with the package."""

from pathlib import Path


def example_paths() -> dict[str, Path]:
    """The example problem files, by name."""
    package = Path(__file__).parent.parent
    folder = package / "models" if (package / "models").is_dir() else package.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}
