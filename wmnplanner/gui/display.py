"""Says in plain words why Qt cannot start, where Qt itself would abort. Importing this does not import Qt."""

import ctypes
import os
import re
import sys
from pathlib import Path

NO_DISPLAY = (
    "there is no display to open the window on. Start it from a desktop, or work without one: "
    "`wmnplanner plan FILE -o report.pdf`"
)
# By the start of a library's name: the package on Debian and Ubuntu, and on Fedora.
_PACKAGES = {
    "libEGL": ("libegl1", "libglvnd-egl"),
    "libGL.": ("libgl1", "libglvnd-glx"),
    "libglib": ("libglib2.0-0", "glib2"),
    "libgthread": ("libglib2.0-0", "glib2"),
    "libdbus": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig": ("libfontconfig1", "fontconfig"),
    "libfreetype": ("libfreetype6", "freetype"),
    "libxkbcommon-x11": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxkbcommon": ("libxkbcommon0", "libxkbcommon"),
    "libxcb-cursor": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util": ("libxcb-util1", "xcb-util"),
    "libxcb-shape": ("libxcb-shape0", "libxcb"),
    "libxcb-randr": ("libxcb-randr0", "libxcb"),
    "libxcb-xkb": ("libxcb-xkb1", "libxcb"),
    "libX11-xcb": ("libx11-xcb1", "libX11-xcb"),
    "libX11.": ("libx11-6", "libX11"),
}


class DisplayError(RuntimeError):
    """The window cannot open on this machine."""


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def explain_loading(error: Exception) -> str:
    """For a failure to load Qt or one of its plugins: the missing library and the package that supplies it."""
    match = re.search(r"(lib[\w.+-]+\.so[.\d]*): cannot open", str(error))
    if not match:
        return f"Qt could not be loaded: {error}"
    for start, (debian, fedora) in _PACKAGES.items():
        if match[1].startswith(start):
            return (
                f"the window needs the system library {match[1]}. Install it with `sudo apt install {debian}` "
                f"(Debian, Ubuntu) or `sudo dnf install {fedora}` (Fedora)"
            )
    return f"the window needs the system library {match[1]}; install the package that supplies it"


def explain_abort(plugin_folder: Path, qt_message: str) -> str:
    """For Qt's fatal "no platform plugin could be initialized", which blames libxcb-cursor whatever the cause."""
    platform = os.environ.get("QT_QPA_PLATFORM", "xcb")
    plugin = plugin_folder / "platforms" / "libqxcb.so"
    if platform != "xcb" or not plugin.exists():
        return f"the window could not start: {' '.join(qt_message.split())}"
    try:
        ctypes.CDLL(str(plugin))
    except OSError as error:
        return explain_loading(error)
    display = os.environ.get("DISPLAY")
    return f"the display '{display}' does not answer, so the window cannot open" if display else NO_DISPLAY
