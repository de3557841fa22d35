#!/usr/bin/env bash
# ffmpeg finds in our files the frames, rates and colours that went in.
# shellcheck source=tests/outside/common.bash
source "$(dirname "$0")/common.bash"

cat >scene.qfs <<'END'
camera { location <0, 1, -3.5> look_at 0 }
julia_fractal { <-0.083, 0, -0.83, -0.025> max_iteration 6 slice <0, 0, 0, 1>, clock / 2 pigment { rgb <1, 0.3, 0.1> } }
END
film=(scene.qfs --size 161x121 --frames 8 --fps 25)
"$qfs" "${film[@]}" -o 'frames/##.png' --quiet

# likeness FILE REFERENCE LEAST: the worst frame's signal-to-noise ratio has to reach LEAST decibels.
likeness() {
    local plain="format=rgb24,crop=161:121:0:0,settb=1,setpts=N" worst
    worst=$(ffmpeg -i "file:$1" -i "$2" -lavfi "[0]${plain}[a];[1]${plain}[b];[a][b]psnr" -f null - 2>&1 |
        sed -n 's/.*PSNR.* min:\([0-9a-z]*\).*/\1/p')
    [[ $worst == inf ]] || { [[ $3 != inf ]] && ((worst >= $3)); } || fail "$1 has $worst dB, not $3"
}

while read -r extension size decibels; do
    "$qfs" "${film[@]}" -o "a: film.$extension" --quiet 2>/dev/null
    "$qfs" join frames -o "joined.$extension" --quiet 2>/dev/null
    for file in "a: film.$extension" "joined.$extension"; do
        expect "$(probe "$file" width,height,r_frame_rate,nb_read_frames)" "$size,25/1,8" "$file"
        likeness "$file" frames/%02d.png "$decibels" </dev/null
    done
done <<'END'
apng 161,121 inf
gif 161,121 40
mp4 162,122 30
webm 161,121 30
END

for file in joined.mp4 joined.webm; do
    expect "$(probe "$file" chroma_location)" center "where $file says that its chroma lies"
done

"$qfs" "${film[@]}" --transparent -o clear.webm --quiet
alphas=$(ffmpeg -v error -c:v libvpx-vp9 -i clear.webm -frames 1 -vf alphaextract -f rawvideo -pix_fmt gray - |
    od -An -v -tu1 -w1 | sort -nu | sed -n '1p;$p' | xargs)
expect "$alphas" "0 255" "the range of alpha in a WebM"

# Ctrl-C reaches the whole process group, and the finished frames still make a video.
set -m
"$qfs" scene.qfs --size 400x300 --frames 1000 -o long.mp4 2>said &
set +m
has_fed_ffmpeg() { (($(awk '$1 == "wchar:" { print $2 }' "/proc/$1/io") > 500000)); }
eventually has_fed_ffmpeg $!
kill -INT -- -$!
status=0
wait $! || status=$?
expect "$status" 130 "the status after Ctrl-C"
said "kept $(probe long.partial.mp4 nb_read_frames) of 1000 frames in long.partial.mp4"
[[ ! -e long.mp4 ]] || fail "a part of a video passes for the whole"

# A video that cannot be written whole leaves the old one alone.
cp joined.mp4 old.mp4
(
    ulimit -f 2
    qfs_ends_with 3 "${film[@]}" -o joined.mp4
)
cmp joined.mp4 old.mp4
