#!/usr/bin/env bash
# Installs a built zip into a real Blender, from its repository index and from disk, away from the user's own settings, and runs the command line there.
# Usage: tools/check_zip.sh BLENDER ZIP
set -euo pipefail
blender=$1 zip=$(realpath "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export BLENDER_USER_RESOURCES=$work/settings
mkdir "$BLENDER_USER_RESOURCES"

"$blender" -b -c extension validate "$zip"
"$blender" -b -c extension repo-remove blender_org # so that syncing stays on this machine
"$blender" -b -c extension repo-add releases --url "file://$(dirname "$zip")/index.json"
"$blender" -b --online-mode -c extension install --sync --enable releases.truetake
"$blender" -b -c truetake --version
"$blender" -b -c extension remove releases.truetake
"$blender" -b -c extension install-file --repo user_default --enable "$zip"
"$blender" -b -c truetake demo -o "$work"
"$blender" -b -c truetake correct "$work/demo.blend" --strength 1.5 --report "$work/again.json" -o "$work/again.blend"
"$blender" -b -c truetake correct "$work/again.blend" -o "$work/out.fbx"
"$blender" -b -c truetake correct "$work/out.fbx" --steps hinges -o "$work/out.glb"
"$blender" -b -c truetake inspect "$work/out.glb" --json >"$work/facts.json"
"$blender" -b -c truetake demo --example props -o "$work/props"
"$blender" -b --python-exit-code 1 --python "$(dirname "$0")/check_switching.py"
if command -v xvfb-run >/dev/null; then
    "$blender" -b --python-expr "import bpy; bpy.context.preferences.view.show_splash = False; bpy.ops.wm.save_userpref()"
    xvfb-run -a -s "-screen 0 1600x1000x24" timeout 600 \
        "$blender" --enable-event-simulate --python "$(dirname "$0")/check_window.py" 2>&1 | tee "$work/window.log"
    if grep -q "Traceback\|not found\|unknown operator" "$work/window.log"; then exit 1; fi
else
    echo "The panels are not drawn in a window, as xvfb-run is absent."
fi
failed=0 miscalled=0
"$blender" -b -c truetake inspect "$work/absent.csv" || failed=$?
"$blender" -b -c truetake correct 2>/dev/null || miscalled=$?
"$blender" -b -c extension remove truetake
[ -z "$(find "$BLENDER_USER_RESOURCES" -ipath '*/truetake/*' -o -iname 'scipy*' -o -iname 'vqf*')" ]

python3 - "$work" "$failed" "$miscalled" <<'PYTHON'
import json, pathlib, sys

work = pathlib.Path(sys.argv[1])
first, again, facts = (json.loads((work / f"{name}.json").read_text()) for name in ("report", "again", "facts"))
peaks, harder = (each["summary"]["mean_peak_m_s2"] for each in (first, again))
assert abs(peaks["after"] / peaks["measured"] - 1) < 0.1, peaks
assert harder["before"] == peaks["before"] and harder["after"] > 1.1 * peaks["after"], harder
assert (facts["parts"]["pelvis"], facts["fps"], facts["duration_s"]) == ("Hips", 240, 8), facts
assert sys.argv[2:] == ["1", "2"], sys.argv
print("The zip installs, corrects, switches off and on, and uninstalls.")
PYTHON
