#!/usr/bin/env bash
# Rebuilds gallery.md and its pictures from scenes/. QFS names a binary to use in place of a fresh build.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ -z ${QFS:-} ]]; then
    cargo build --release --quiet
    QFS=${CARGO_TARGET_DIR:-target}/release/qfs
fi
pictures=docs/images/gallery
# A still that takes more bytes than this as a PNG is kept as a JPEG.
largest_png=90000
most_bytes=5000000

# Renders a scene, and prints the name of its picture.
render() {
    local scene=$1 name=$2 info width height frames
    info=$("$QFS" info "$scene" --json | tr -d ' \n')
    [[ $info =~ \"size\":\[([0-9]+),([0-9]+)\] ]]
    width=${BASH_REMATCH[1]} height=${BASH_REMATCH[2]}
    [[ $info =~ \"frames\":([0-9]+) ]]
    frames=${BASH_REMATCH[1]}
    if ((frames > 1)); then
        local across=152
        [[ $name == sweep ]] && across=288
        # Every other frame, to halve the file.
        "$QFS" --quiet "$scene" --size "${across}x$((across * height / width))" --fps 12.5 \
            --only "$(seq -s , 1 2 "$frames")" -o "$pictures/$name.gif"
        echo "$name.gif"
        return
    fi
    local size=$((width * 9 / 16))x$((height * 9 / 16))
    "$QFS" --quiet "$scene" --size "$size" -o "$pictures/$name.png"
    if (($(wc -c <"$pictures/$name.png") <= largest_png)); then
        echo "$name.png"
    else
        rm "$pictures/$name.png"
        "$QFS" --quiet "$scene" --size "$size" -o "$pictures/$name.jpg"
        echo "$name.jpg"
    fi
}

shopt -s inherit_errexit
rm -rf "$pictures"
{
    printf '# Gallery\n\n'
    echo "Every scene is built in: \`qfs example NAME > NAME.qfs\` writes one out, to render or to change."
    echo "\`docs/gallery.sh\` rebuilds this page and its pictures."
    for scene in scenes/*.qfs; do
        name=$(basename "$scene" .qfs)
        picture=$(render "$scene" "$name")
        printf '\n## %s\n\n%s\n\n' "$name" "$(sed -n '1s|^// ||p' "$scene")"
        printf '![%s](images/gallery/%s)\n\n' "$name" "$picture"
        echo '```qfs'
        sed '1d' "$scene" | sed '/./,$!d'
        echo '```'
    done
} >docs/gallery.md

bytes=$(cat "$pictures"/* | wc -c)
echo "the gallery's pictures take $bytes bytes, of at most $most_bytes"
((bytes <= most_bytes))
