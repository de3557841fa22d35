#!/usr/bin/env bash
# POV-Ray prints what tests/language/values.txt expects, its standard includes load in qfs, and
# each of its example scenes is either accepted or refused for a feature that has a name.
tests=$(realpath "$(dirname "$0")/../language")
# shellcheck source=tests/outside/common.bash
source "$(dirname "$0")/common.bash"

# Each row has a process of its own, since POV-Ray crashes on a recursion after some other functions.
rows=()
while IFS= read -r row; do
    name=row${#rows[@]}
    rows+=("$name")
    { cat "$tests/prelude.inc"; printf '%s\n' "${row% => *}" '#debug "\n"'; } >"$name.pov"
    echo "${row##* => }" >>expected.txt
done < <(grep -vE '^(//|$)' "$tests/values.txt")
((${#rows[@]} > 0)) || fail "values.txt has no rows"
# POV-Ray is idle for most of so short a run.
printf '%s\n' "${rows[@]}" |
    xargs --max-procs 16 -I ROW povray ROW.pov +W1 +H1 -D -F +GDROW.txt 2>povray.log ||
    { tail povray.log; exit 1; }
cat "${rows[@]/%/.txt}" | diff --ignore-trailing-space expected.txt -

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
