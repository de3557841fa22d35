#!/usr/bin/env bash
# Assimp reads each mesh format, and finds the triangles, axes and colours that were written.
set -euo pipefail
qfs=$1
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

expect() {
    grep -qE "$2" "$1" || {
        echo "$1 lacks /$2/:"
        head -n 40 "$1"
        exit 1
    }
}

echo 'box { <0.5, 0.5, 0.5>, <1.5, 2.5, 3.5> pigment { rgb <1, 0, 0> } }' >box.qfs
for kind in stl ply glb; do
    "$qfs" box.qfs --grid 20 -o "box.$kind" 2>log
    triangles=$(grep -oE '[0-9]+ triangles' log | cut -d ' ' -f 1)
    assimp info "box.$kind" --raw >"$kind.info"
    expect "$kind.info" "^Faces: +$triangles\$"
    expect "$kind.info" '^Primitive Types: +triangles$'
done

near() { echo "($1\\.(500|499)[0-9]*)"; }
expect stl.info "^Maximum point +\\($(near 1) $(near 3) $(near 2)\\)"
expect ply.info "^Maximum point +\\($(near 1) $(near 3) $(near 2)\\)"
expect glb.info "^Maximum point +\\($(near 1) $(near 2) $(near -0)\\)"

for kind in ply glb; do
    assimp dump "box.$kind" "$kind.assxml" >/dev/null
    expect "$kind.assxml" '<Normals '
    grep -A 1 '<Colors ' "$kind.assxml" >"$kind.colors"
    expect "$kind.colors" '^\s*1\.0+ +0\.0+ +0\.0+'
done
