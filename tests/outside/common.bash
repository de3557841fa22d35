# Shared by the scripts that test the command. It leaves them in an empty folder, with $qfs set.
set -euo pipefail

qfs=$(realpath "$1")
scratch=$(mktemp -d)
trap 'jobs -pr | xargs --no-run-if-empty kill; rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "$0: $*" >&2
    exit 1
}

# expect ACTUAL EXPECTED WHAT
expect() {
    [[ $1 == "$2" ]] || fail "$3: got '$1', expected '$2'"
}

# The first argument is the exit status that qfs must give for the others. Its words go to ./said.
qfs_ends_with() {
    local status=0
    "$qfs" "${@:2}" 2>said || status=$?
    expect "$status" "$1" "the status of qfs ${*:2} ($(cat said))"
}

said() {
    grep -qF -- "$1" said || fail "qfs did not say '$1', but: $(cat said)"
}

# Tries a command until it succeeds, for up to a minute.
eventually() {
    for _ in {1..600}; do
        if "$@" &>/dev/null; then return; fi
        sleep 0.1
    done
    fail "this never succeeded: $*"
}

# probe FILE FIELDS
probe() {
    ffprobe -v error -count_frames -show_entries "stream=$2" -of csv=p=0 "file:$1"
}
