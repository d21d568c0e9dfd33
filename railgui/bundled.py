"""The paths of the example projects and other files that ship with railgui."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds the resources inside the package; a checkout holds them beside it.
RESOURCES = _PACKAGE / "resources"
if not RESOURCES.is_dir():
    RESOURCES = _PACKAGE.parent / "resources"

EXAMPLE = RESOURCES / "examples" / "wend-valley.railgui"
TERMINUS = RESOURCES / "examples" / "marlstone-central.railgui"
SIDING = RESOURCES / "examples" / "quarry-loop.railgui"
RECORDED_DAY = RESOURCES / "examples" / "wend-valley-day.railgui"
EXAMPLES = {
    "Wend Valley, an invented regional railway": EXAMPLE,
    "Replay a bad morning in the Wend Valley": RECORDED_DAY,
    "Marlstone Central, an invented terminus": TERMINUS,
    "Quarry Loop, ten trains to get past one siding": SIDING,
}
TYPICAL_STOCK = RESOURCES / "stock" / "typical.railgui"
ICON = RESOURCES / "icons" / "railgui.svg"
