#!/usr/bin/env bash
# Runs the command line on Windows builds of Python and Blender's module under Wine: on a console, and into a pipe.
# Usage: tools/check_windows.sh PYTHON [PYTEST ARGS], where PYTHON starts that Python with its own arguments.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd) python=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/packages" && ln -s "$root" "$work/packages/truetake"
export PYTHONPATH="Z:$work/packages" PYTHONPYCACHEPREFIX="Z:$work/compiled"
unset PYTHONIOENCODING PYTHONUTF8
"$python" -V

if [ $# -gt 1 ]; then
    cd "$root"
    exec "$python" -m pytest -p no:cacheprovider "${@:2}"
fi

on_console() {
    script -qec "$(printf '%q ' "$python" -m truetake "$@")" /dev/null </dev/null >"$work/said" || { cat "$work/said"; return 1; }
    if grep -a "Error\|Traceback" "$work/said"; then return 1; fi
}

folder="$work/Zoë's 撮影/$(printf 'a long name %.0s' {1..8})end"
mkdir -p "$folder/shoot" && cd "$folder"
on_console demo -o demo
on_console correct demo/demo.blend --export-rate 60 -o "shoot/é.bvh"
for suffix in blend fbx glb gltf; do
    on_console correct "shoot/é.bvh" --steps hinges -o "out.$suffix"
    [ -s "out.$suffix" ]
done
on_console inspect out.fbx
on_console check shoot
cp "shoot/é.bvh" shoot/b.bvh
on_console batch shoot --steps hinges --jobs 1 -o corrected
[ -s "corrected/é.blend" ] && [ -s corrected/b.blend ]
"$python" -m truetake check "shoot/é.bvh" | grep "^é: " >/dev/null
echo "Windows builds under Wine correct, check, inspect and batch, on a console and into a pipe."
