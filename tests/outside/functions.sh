#!/usr/bin/env bash
# Each function of functions.inc has POV-Ray's values at random arguments, from the built-in file
# and from POV-Ray's own.
here=$(realpath "$(dirname "$0")")
# shellcheck source=tests/outside/common.bash
source "$here/common.bash"

installed=/usr/share/povray-3.7/include
cp "$here/function-values.pov" values.pov

# Each internal function without noise gets a line, with a number for each of its parameters.
awk -F '[ (]' '/internal\(/ && !/noise|Generator/ {
    call = $2 "(Any(), Any(), Any()"
    count = split($0, parameters, /[,)] /)
    for (at = 4; at <= count - 2; at++) {
        name = parameters[at]
        if (name == "Strength") call = call ", Any() * pow(10, Any() - 1)"
        else if (name == "Tilt") call = call ", Any() * 90"
        else if (name == "Section") call = call ", floor(Positive() * 3) / 2"
        else if (name == "Count") call = call ", Positive() * 4"
        else if (name ~ /^(Limit|East|North|Flatness|Size|Gap.?|.*Decay|Eccentricity)$/) call = call ", Positive()"
        else call = call ", Any()"
    }
    printf "#for (Trial, 1, 100) Print(\"%s\", %s)) #end\n", $2, call
}' "$here/../../src/lang/syntax/functions.inc" >>values.pov

povray values.pov +W1 +H1 -D -F +GDtheirs.txt 2>povray.log || fail "$(tail povray.log)"
grep -oE '^\s*#declare f_\w+' "$installed/functions.inc" | while read -r _ name; do
    grep -q "^$name " theirs.txt || fail "$name is not compared"
done

compare() {
    qfs_ends_with 0 check values.pov "$@"
    grep '^f_' said >ours.txt
    expect "$(wc -l <ours.txt)" "$(wc -l <theirs.txt)" "the count of values"
    # Noise and pigments are computed in single precision.
    paste theirs.txt ours.txt | awk '
        { scale = $2 < 0 ? 1 - $2 : 1 + $2; error = ($2 - $4) / scale }
        $1 != $3 || $0 ~ /nan/ || error > 1e-6 || error < -1e-6 { print; wrong = 1 }
        END { exit wrong }' >wrong.txt || fail "POV-Ray's values, and ours: $(sort -uk1,1 wrong.txt)"
}
compare
compare -L "$installed"
