#!/usr/bin/env bash
# POV-Ray and qfs draw the sheets in tests/outside/povray, and each sample has to look the same.
sheets=$(realpath "$(dirname "$0")/povray")
# shellcheck source=tests/outside/common.bash
source "$(dirname "$0")/common.bash"

# The most that a sample's channel may be off on average, in levels of 255.
allowed=3

cp "$sheets"/* .
for scene in *.pov; do
    povray "$scene" +W640 +H480 -D -A +Otheirs.png 2>povray.log || fail "$(tail povray.log)"
    qfs_ends_with 0 "$scene" --size 640x480 --aa 1 -o ours.png
    # One pixel for each sample: the mean of its differences.
    ffmpeg -v error -y -i theirs.png -i ours.png -f rawvideo -pix_fmt rgb24 -filter_complex \
        '[0]format=gbrp[a];[1]format=gbrp[b];[a][b]blend=all_mode=difference,scale=8:6:flags=area' means
    expect "$(wc -c <means)" 144 "the bytes of $scene's means"
    wrong=$(od -An -v -tu1 -w3 means |
        awk -v most="$allowed" '$1 > most || $2 > most || $3 > most { printf " %d", NR }')
    [[ -z $wrong ]] || fail "these samples of $scene differ from POV-Ray's, counting from 1:$wrong"
done
