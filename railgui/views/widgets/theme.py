"""The light and dark colour themes, and icons that follow them."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from railgui.model.project import Mode


@dataclass(frozen=True)
class Theme:
    """A set of colours. `background` is behind graphs and tables, and `window` around them."""

    dark: bool
    background: str
    window: str
    text: str
    faint: str
    disabled: str
    grid_bold: str
    grid_thin: str
    accent: str
    conflict: str
    warning: str
    closure: str
    slow: str
    compared: str
    good: str

    def mode_colour(self, mode: Mode) -> str:
        """Return the colour that stands for a mode: blue for the plan, amber for the day."""
        return self.accent if mode is Mode.PLAN else self.warning

    def legible(self, colour: str) -> QColor:
        """Return a category's colour, adjusted to be legible on this theme's background."""
        original = QColor(colour)
        lightness = (
            max(original.lightnessF(), 0.6) if self.dark else min(original.lightnessF(), 0.58)
        )
        saturation = min(original.hslSaturationF(), 0.62 if self.dark else 0.95)
        return QColor.fromHslF(max(0, original.hslHueF()), saturation, lightness)


LIGHT = Theme(
    dark=False,
    background="#ffffff",
    window="#f1f2f4",
    text="#1c2128",
    faint="#656d78",
    disabled="#a3aab4",
    grid_bold="#aab1bb",
    grid_thin="#e6e9ed",
    accent="#1668c7",
    conflict="#d7191c",
    warning="#a15c00",
    closure="#6b4a2b",
    slow="#b8860b",
    compared="#b4b9c1",
    good="#17703c",
)
DARK = Theme(
    dark=True,
    background="#171a1f",
    window="#24282f",
    text="#e4e7ec",
    faint="#99a1ad",
    disabled="#6c7583",
    grid_bold="#4d5561",
    grid_thin="#262b33",
    accent="#4c9bf0",
    conflict="#ff5c5c",
    warning="#e8b04f",
    closure="#d2a679",
    slow="#e6c34d",
    compared="#5a626e",
    good="#63d08e",
)


_current = LIGHT
# Icons read these colours when they paint, so changing them in place recolours every icon.
_icon_colour, _icon_disabled_colour = QColor(LIGHT.text), QColor(LIGHT.disabled)


def current_theme() -> Theme:
    return _current


def faded(colour: str | QColor, alpha: float) -> QColor:
    """Return a colour with the opacity `alpha`."""
    result = QColor(colour)
    result.setAlphaF(alpha)
    return result


def icon(name: str) -> QIcon:
    """Return a Material Design icon whose colour follows the theme."""
    import qtawesome

    result: QIcon = qtawesome.icon(
        f"mdi6.{name}", color=_icon_colour, color_disabled=_icon_disabled_colour
    )
    return result


def apply_theme(theme: Theme) -> None:
    """Make a theme the current one, and set the application's palette from it."""
    global _current
    _current = theme
    _icon_colour.setRgb(QColor(theme.text).rgb())
    _icon_disabled_colour.setRgb(QColor(theme.disabled).rgb())
    role, window = QPalette.ColorRole, QColor(theme.window)
    palette = QPalette(window.lighter(125) if theme.dark else window, window)
    colours = {
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.background: (role.Base, role.ToolTipBase, role.HighlightedText),
        theme.window: (role.AlternateBase,),
        theme.faint: (role.PlaceholderText,),
        theme.accent: (role.Highlight, role.Link, role.Accent),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.disabled))
    QApplication.setPalette(palette)
    # The style outlines a tick box by darkening the window colour: invisible in the dark theme.
    palette.setColor(role.Base, window.lighter(210) if theme.dark else QColor(theme.background))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]
