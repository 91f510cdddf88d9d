"""Puts a stand-alone engine into the wheel, which then belongs to one platform."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

EXECUTABLE = "gpuestim.exe" if sys.platform == "win32" else "gpuestim"
WAYS_OUT = (
    "Or install a wheel, which needs no .NET. Or set GPUESTIM_BUNDLE=none to install without an engine, "
    "and point GPUESTIM_EXECUTABLE at an existing gpuestim."
)


class BundleEngine(BuildHookInterface):  # type: ignore[type-arg]
    """Takes the engine in GPUESTIM_BUNDLE, or builds one from the repository around this package."""

    _scratch: tempfile.TemporaryDirectory[str] | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        bundle = os.environ.get("GPUESTIM_BUNDLE", "")
        if bundle == "none" or version == "editable":
            return

        repository = Path(self.root).parent
        if bundle:
            engine = Path(bundle).resolve()
        else:
            self._scratch = tempfile.TemporaryDirectory()
            engine = Path(self._scratch.name)
            publish(repository, engine)
        if not (engine / EXECUTABLE).is_file():
            sys.exit(f"GPUESTIM_BUNDLE names {engine}, which holds no {EXECUTABLE}. Run scripts/build-engine for one.")

        for path in engine.rglob("*"):
            if path.is_file() and path.suffix not in (".pdb", ".xml"):
                build_data["force_include"][str(path)] = f"gpuestim/engine/{path.relative_to(engine).as_posix()}"
        if (repository / "LICENSE").is_file():
            build_data["force_include"][str(repository / "LICENSE")] = "gpuestim/LICENSE"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._scratch is not None:
            self._scratch.cleanup()


def publish(repository: Path, folder: Path) -> None:
    """Builds the engine with the .NET SDK."""
    if not (repository / "Cli" / "Cli.csproj").is_file():
        sys.exit(f"gpuestim builds its engine from the whole repository, so install from git or a clone. {WAYS_OUT}")

    # This fails where there is only a runtime, or an SDK that global.json does not accept.
    dotnet = shutil.which("dotnet")
    if dotnet is None or subprocess.run([dotnet, "--version"], cwd=repository, capture_output=True).returncode != 0:
        sys.exit(f"gpuestim needs the .NET 10 SDK to build its engine, and found none. Install the SDK. {WAYS_OUT}")

    command = [dotnet, "publish", "Cli", "-c", "Release", "--use-current-runtime", "--self-contained"]

    # A later SDK's new style rules must not stop an installation.
    options = ["--disable-build-servers", "-p:RunAnalyzers=false", "-p:EnforceCodeStyleInBuild=false"]
    if subprocess.run([*command, *options, "-o", str(folder)], cwd=repository).returncode != 0:
        sys.exit("The .NET SDK could not build gpuestim's engine. Its messages are above.")


def platform_tag() -> str:
    """The platform of this machine. Python itself may be built for two processors, but the engine is not."""
    if sys.platform == "darwin":
        return f"macosx_12_0_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")
