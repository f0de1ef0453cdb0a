"""Runs the core's tests on the oldest versions that pyproject.toml allows.

    python tests/packaging/lower_bounds.py [EXTRA...]

Extras that are named are held at their bounds too, and their tests are run in place of the core's.
The package is copied from the checkout with the modules that are built there.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from configparser import ConfigParser
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
TOOLS = ["pytest", "hypothesis", "xlsxwriter", "psutil"]
FEW_EXAMPLES = {"FASTHAR_EXAMPLES": "5"}  # of each property; the main run has the rest
CORE = [
    "tests/readers",
    "tests/cli/test_classify_command.py",
    "tests/cli/test_cohorts.py",
    "tests/cli/test_help_and_listings.py",
    "tests/cli/test_inspect_command.py",
    "tests/runtime/test_classify.py",
]
EXTRAS = {
    "dask": ["tests/cli/test_cohort_interruptions.py"],
    "live": ["tests/live"],
    "numba": ["tests/kernels/test_numba.py"],
    "plot": ["tests/cli/test_pictures.py", "-k", "not evaluate_draws"],
    "sklearn": ["tests/test_ecosystem.py"],
    "train": ["tests/training/test_training.py", "tests/training/test_standalone.py"],
}
TOOLS_FOR_EXTRAS = ["pillow", "zxing-cpp"]


def pins(requirements: list[str]) -> list[str]:
    for requirement in (parsed := [Requirement(text) for text in requirements]):
        operators = [one.operator for one in requirement.specifier]
        if operators != [">="] and not requirement.marker:
            sys.exit(f"{requirement} needs one lower bound")
    return [str(requirement).replace(">=", "==") for requirement in parsed]


def copy_package(project: dict, packages: Path) -> None:
    """As pip would install it, but with no build."""
    shutil.copytree(ROOT / "src/fasthar", packages / "fasthar")
    shutil.copytree(ROOT / "models", packages / "fasthar/models")
    (about := packages / f"fasthar-{project['version']}.dist-info").mkdir()
    (about / "METADATA").write_text(f"Name: fasthar\nVersion: {project['version']}\n")
    entry_points = ConfigParser()
    entry_points.read_dict(project["entry-points"])
    with (about / "entry_points.txt").open("w") as file:
        entry_points.write(file)


def main(extras: list[str]) -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    # The core's tests hand pandas' frames to it.
    optional = [r for name in ("pandas", *extras) for r in project["optional-dependencies"][name]]
    wanted = pins(project["dependencies"] + optional)
    print("At", ", ".join(wanted), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        python = Path(folder, "bin/python")
        install = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet"]
        tools = TOOLS + TOOLS_FOR_EXTRAS if extras else TOOLS
        subprocess.run([*install, "--no-compile", *wanted, *tools], check=True)
        (packages,) = Path(folder).glob("lib/python*/site-packages")
        copy_package(project, packages)
        tests = [path for name in extras for path in EXTRAS[name]] or CORE
        command = [python, "-m", "pytest", "-q", "--disable-warnings", "-pno:cacheprovider", *tests]
        return subprocess.run(command, cwd=ROOT, env=FEW_EXAMPLES | os.environ).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
