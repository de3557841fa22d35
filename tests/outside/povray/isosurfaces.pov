// Isosurfaces: containers, thresholds, operations, recursion and CSG.

#version 3.7;
#include "sheet.inc"

#macro Place() max_gradient 40 all_intersections scale 1.1 rotate <-35, 25, 0> Next() #end
// POV-Ray gets a recursion wrong if some other functions come before it.
#declare Folded = function(N, A, B) {
  select(N - 1, sqrt(A * A + B * B) - 0.12, Folded(N - 1, abs(A) - 0.15 * N, abs(B) - 0.1 * N))
}
#declare Length = function { sqrt(x * x + y * y + z * z) }
#declare Waves = function { y - 0.3 * sin(4 * x) * cos(3 * z) }
#declare Shell = isosurface { function { abs(Length(x, y, z) - 0.8) - 0.15 } all_intersections }

isosurface { function { Length(x, y, z) - 0.9 } Place() }
isosurface { function { Length(x, y, z) } threshold 1.25 Place() }
isosurface { function { -Length(x, y, z) } threshold -1.25 Place() }
isosurface { function { Length(x, y, z) - 1.25 } open Place() }
isosurface { function { Waves(x, y, z) } Place() }
isosurface { function { Waves(x, y, z) } open Place() }
isosurface { function { Waves(x, y, z) } contained_by { sphere { 0.2, 1.2 } } Place() }
isosurface { function { Waves(x, y, z) } contained_by { sphere { 0.2, 1.2 } } open Place() }
isosurface { function { x + y + z } contained_by { box { <1, 0.3, -1>, <-0.5, -1, 0.7> } } Place() }
isosurface { function { abs(x) + abs(y) + abs(z) - 1.4 } accuracy 0.0001 Place() }
isosurface { function { max(abs(x) - 0.8, abs(y) - 0.5, abs(z) - 0.8, 0.4 - Length(x, 0, z)) } Place() }
isosurface { function { min(Length(x, y, 0), Length(x, 0, z), Length(0, y, z)) - 0.3 } Place() }
isosurface { function { pow(abs(x), 0.8) + pow(abs(y), 2.5) + pow(z, 4) - 1 } Place() }
isosurface { function { 0.5 - exp(-5 * pow(Length(x - 0.45, y, z), 2)) - exp(-5 * pow(Length(x + 0.45, y, z), 2)) } Place() }
isosurface { function { Length(x, 0, z) - 0.7 - 0.1 * sin(7 * atan2(z, x) + 3 * y) } Place() }
isosurface { function { Length(mod(abs(x), 0.5) - 0.25, y, mod(abs(z), 0.5) - 0.25) - 0.22 } Place() }
isosurface { function { y - 0.4 * tanh(4 * x) - 0.2 * asin(0.9 * z) } Place() }
isosurface { function { y + ln(0.2 + x * x + z * z) / 2 } Place() }
isosurface { function { y - 0.2 / (0.25 + x * x + z * z) } Place() }
isosurface { function { y - select(x, x * x, -x / 2) } Place() }
isosurface { function { y - sum(K, 1, 4, sin(3 * K * x + z) / K) / 4 } Place() }
isosurface { function { Folded(3, x, z) } Place() }
isosurface { function { Waves(x, y, z) } evaluate 4, 1.3, 0.9 max_trace 3 scale <1.2, 0.5, 0.8> rotate <-35, 25, 0> Next() }
object { Shell pigment { rgbt <1, 0.6, 0.3, 0.6> } scale 1.5 Next() }
difference { object { Shell } box { 0, <2, 2, -2> texture { Red } } scale 1.5 Next() }
difference { box { <-1, -1, 0>, 1 } object { Shell texture { Red } } scale 1.2 rotate 20 * y Next() }
intersection { object { Shell inverse } cylinder { -x, x, 0.7 } scale 1.3 rotate 40 * y Next() }
object { Shell clipped_by { plane { y, 0.3 } } scale 1.5 rotate -40 * x Next() }
