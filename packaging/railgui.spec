"""PyInstaller's recipe: one folder that holds the program, Python and Qt."""

import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_dynamic_libs, collect_submodules

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT))

analysis = Analysis(
    [str(ROOT / "railgui" / "__main__.py")],
    pathex=[str(ROOT)],
    binaries=collect_dynamic_libs("ortools"),
    datas=[(str(ROOT / "resources"), "railgui/resources")],
    # Commands, pages and panels are imported by name.
    hiddenimports=collect_submodules("railgui"),
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "pygments", "rich", "setuptools"]
    + ["dask", "distributed"],
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="railgui")
folder = COLLECT(program, analysis.binaries, analysis.datas, name="railgui")

if sys.platform == "darwin":
    kind = {"CFBundleTypeName": "railgui project", "CFBundleTypeExtensions": ["railgui"]}
    BUNDLE(folder, name="railgui.app", info_plist={"CFBundleDocumentTypes": [kind]})
