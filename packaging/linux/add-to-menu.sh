#!/bin/sh
# Gives this portable copy a menu entry, and makes it open .rtrun files. It needs no root.
# With --remove it takes both away. Saved runs are never touched.
set -eu

app=$(dirname "$(readlink -f "$0")")
share=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$share/applications/rtscope.desktop

case "${1:-}" in
"")
    mkdir -p "$share"
    cp -R "$app/share/." "$share"
    # A desktop entry escapes once for its quoting and again for its strings.
    program=$(printf '%s' "$app/rtscope" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    grep -v '^Exec=' "$app/share/applications/rtscope.desktop" >"$entry"
    printf 'Exec="%s" %%f\n' "$program" >>"$entry"
    echo "Rt Scope is in the menu. Run this again if you move the folder."
    ;;
--remove)
    (cd "$app/share" && find . -type f) | while IFS= read -r file; do rm -f "$share/$file"; done
    echo "Rt Scope is out of the menu."
    ;;
*)
    echo "Usage: $0 [--remove]" >&2
    exit 2
    ;;
esac

if command -v update-mime-database >/dev/null && [ -d "$share/mime/packages" ]; then
    update-mime-database "$share/mime" 2>/dev/null
fi
if command -v update-desktop-database >/dev/null && [ -d "$share/applications" ]; then
    update-desktop-database "$share/applications"
fi
