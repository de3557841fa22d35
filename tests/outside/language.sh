#!/usr/bin/env bash
# POV-Ray prints what tests/language/values.txt expects, its standard includes load in qfs, and
# each of its example scenes is either accepted or refused for a feature that has a name.
tests=$(realpath "$(dirname "$0")/../language")
# shellcheck source=tests/outside/common.bash
source "$(dirname "$0")/common.bash"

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
((number > 0)) || fail "values.txt has no rows"
povray rows.pov +W1 +H1 -D -F +GDprinted.txt 2>povray.log || { tail povray.log; exit 1; }
diff --ignore-trailing-space expected.txt printed.txt

for include in /usr/share/povray-3.7/include/*.inc; do
    [[ -f $include ]] || fail "povray-includes is not installed"
    printf '#version 3.7;\n#include "stdinc.inc"\n#include "%s"\n' "${include##*/}" >include.pov
    "$qfs" check include.pov 2>qfs.log || { cat qfs.log; exit 1; }
done

# __empty.pov is a template with blanks, which POV-Ray refuses too.
# A package's files can be listed and yet missing: slim images leave out /usr/share/doc.
mapfile -t scenes < <(dpkg --listfiles povray-examples | grep '\.pov$' | grep -v __empty)
((${#scenes[@]} > 0)) || fail "povray-examples has no scenes"
failed=0
accepted=0
for scene in "${scenes[@]}"; do
    [[ -f $scene ]] || fail "$scene is not installed"
    status=0
    timeout 60 "$qfs" check --size 64x48 "$scene" 2>qfs.log || status=$?
    if ((status > 1)) || grep -a '^error' qfs.log | grep -aqv '^error\[unsupported\]'; then
        echo "$scene: exit $status"
        grep -aA3 '^error' qfs.log || true
        failed=1
    elif ((status == 0)); then
        accepted=$((accepted + 1))
    fi
done
# Refusing every scene as unsupported would pass the loop. Release 0.1.0 accepts this many.
least_accepted=212
((accepted >= least_accepted)) || fail "only $accepted of ${#scenes[@]} scenes are accepted"
exit "$failed"
