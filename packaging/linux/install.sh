#!/bin/sh
# Gives the bundle in this folder a menu entry, an icon and the .railgui file type, for this user.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}

install -Dm644 "$here/_internal/railgui/resources/icons/railgui.svg" \
    "$data/icons/hicolor/scalable/apps/railgui.svg"
install -Dm644 "$here/railgui-mime.xml" "$data/mime/packages/railgui.xml"
mkdir -p "$data/applications"
{
    grep -v '^Exec=' "$here/railgui.desktop"
    printf 'Exec="%s/railgui" %%f\n' "$here"
} > "$data/applications/railgui.desktop"

if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then
    update-desktop-database "$data/applications"
fi
echo "railgui is in the applications menu. It runs from $here, so keep that folder."
