#!/usr/bin/env bash
# librsvg draws our SVG files as we draw the picture: under a zoom, and with no seams between colours.
# shellcheck source=tests/outside/common.bash
source "$(dirname "$0")/common.bash"

# statistic FILE NAME: one of ffmpeg's statistics of the red channel, as a whole number.
statistic() {
    ffmpeg -i "$1" -vf "format=gbrp,extractplanes=r,signalstats,metadata=print" -f null - 2>&1 |
        sed -n "s/.*signalstats\.$2=\([0-9]*\).*/\1/p"
}

# draw SCENE: writes it as own.png, and through an SVG file as viewer.png.
draw() {
    echo "background { rgb 0 } $1" >scene.qfs
    "$qfs" scene.qfs --size 151x151 -o own.png --quiet
    "$qfs" scene.qfs --size 151x151 -o figure.svg --quiet
    rsvg-convert figure.svg -o viewer.png
}

# Tiles of two sizes fill the view. All their colours are fully red, and the background is not.
draw 'camera { orthographic location <0.5, 0.5, -1> right 0.6*x up 0.6*y rotate 9*z }
ifs {
  map { scale <1/2, 1> color rgb <1, 0, 0> }
  map { scale 1/2 translate x/2 color rgb <1, 1, 0> }
  map { scale 1/2 translate <1/2, 1/2> color rgb <1, 0, 1> }
  steps 3 initiator { <0, 0>, <1, 0>, <1, 1>, <0, 1> closed }
}'
(($(statistic viewer.png YMIN) >= 250)) || fail "the background shows between colours"

# Hiding the seams does not make small copies any larger.
draw 'ifs {
  map { scale 1/2 color rgb <1, 0, 0> }
  map { scale 1/2 translate x/2 color rgb <1, 1, 0> }
  map { scale 1/2 translate y/2 color rgb <1, 0, 1> }
  steps 4 initiator { <0, 0>, <1, 0>, <0, 1> closed }
}'
(($(statistic viewer.png YAVG) <= $(statistic own.png YAVG))) || fail "the copies have grown"

draw 'camera { orthographic location <1 - 0.4e-6, 0.3e-6, -1> right 1e-6*x up 1e-6*y }
ifs { <0.5, 0, 0, 0.5, 0, 0> <0.5, 0, 0, 0.5, 0.25, 0.433> <0.5, 0, 0, 0.5, 0.5, 0> pigment { rgb 1 } }'
own=$(statistic own.png YAVG)
viewer=$(statistic viewer.png YAVG)
((own > 10 && 3 * viewer > 2 * own && 2 * viewer < 3 * own)) || fail "a zoom has $viewer of $own"
