#!/usr/bin/env bash
# POV-Ray prints what tests/language/values.txt expects, its standard includes load in qfs, and
# each of its example scenes is either accepted or refused for a feature that has a name.
set -euo pipefail
qfs=$1
tests=$(realpath "$(dirname "$0")/../language")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# Each row is a file of its own, whose names are gone before the next.
cp "$tests/prelude.inc" rows.pov
number=0
while IFS= read -r row; do
    number=$((number + 1))
    scene=${row% => *}
    {
        echo "$scene"
        grep -oE '#(declare|macro) \w+|#for \(\w+' <<<"$scene" | grep -oE '\w+$' | sort -u |
            sed 's/.*/#ifdef (&) #undef & #end/' || true
        printf '%s\n' '#debug "\n"'
    } >"row$number.inc"
    echo "#include \"row$number.inc\"" >>rows.pov
    echo "${row##* => }" >>expected.txt
done < <(grep -vE '^(//|$)' "$tests/values.txt")
povray rows.pov +W1 +H1 -D -F +GDprinted.txt 2>povray.log || { tail povray.log; exit 1; }
diff --ignore-trailing-space expected.txt printed.txt

for include in /usr/share/povray-3.7/include/*.inc; do
    printf '#version 3.7;\n#include "stdinc.inc"\n#include "%s"\n' "${include##*/}" >include.pov
    "$qfs" check include.pov 2>qfs.log || { cat qfs.log; exit 1; }
done

# __empty.pov is a template with blanks, which POV-Ray refuses too.
failed=0
while IFS= read -r scene; do
    status=0
    timeout 60 "$qfs" check --size 64x48 "$scene" 2>qfs.log || status=$?
    if ((status > 1)) || grep -a '^error' qfs.log | grep -aqv '^error\[unsupported\]'; then
        echo "$scene: exit $status"
        grep -aA3 '^error' qfs.log || true
        failed=1
    fi
done < <(dpkg --listfiles povray-examples | grep '\.pov$' | grep -v __empty)
exit "$failed"
