#!/usr/bin/env bash
# `man` reads the man page without complaint, and bash completes with our script.
# shellcheck source=tests/outside/common.bash
source "$(dirname "$0")/common.bash"

"$qfs" man >qfs.1
MANWIDTH=100 LC_ALL=C.UTF-8 man --warnings --local-file qfs.1 >said 2>complaints
expect "$(cat complaints)" "" "the complaints of man"
for words in "--size" "qfs submit" "--dry-run" "EXIT STATUS" "QFS_SIMD"; do said "$words"; done

# shellcheck source=/dev/null
source <("$qfs" completions bash)
completed() {
    COMP_WORDS=(qfs "$@")
    COMP_CWORD=$#
    _qfs qfs "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[*]}"
}
expect "$(completed --transp)" "--transparent" "an option"
expect "$(completed --pass nor)" "normal" "a value"
expect "$(completed example swee)" "sweep" "an example"
