// Normals without noise.

#version 3.7;
#include "sheet.inc"

object { Ball normal { gradient x } Next() }
object { Ball normal { gradient x 2 triangle_wave } Next() }
object { Ball normal { onion 1 translate x } Next() }
object { Ball normal { wood 1 } Next() }
object { Ball normal { marble 1 } Next() }
object { Ball normal { marble 1 scale 0.3 } Next() }
object { Ball normal { marble 1 scale 0.3 no_bump_scale } Next() }
object { Ball normal { marble 1 scale <0.3, 1, 2> rotate 40 } Next() }
object { Ball normal { quilted 1 } Next() }
object { Ball normal { quilted 1 scale 0.5 } Next() }
object { Ball normal { leopard 2 scale 0.1 } Next() }
object { Ball normal { spiral1 3, 1 } Next() }
object { Ball normal { radial 1 frequency 8 sine_wave } Next() }
object { Ball normal { checker 1 } Next() }
object { Ball normal { brick 1 scale 0.1 } Next() }
object { Ball normal { hexagon 1 scale 0.4 } Next() }
object { Ball normal { gradient x 1 slope_map { [0 <0, 1>] [0.5 <1, 1>] [0.5 <1, -1>] [1 <0, -1>] } } Next() }
object { Ball normal { gradient x 1 slope_map { [0 <0, 0>] [0.5 <1, 0>] [1 <0, 0>] } accuracy 0.1 } Next() }
object { Ball normal { gradient y normal_map { [0 marble 1 scale 0.3] [1 quilted 1 scale 0.5] } scale 2 } Next() }
object { Ball normal { average normal_map { [1 marble 2] [2 wood 2] } } Next() }
object { Ball normal { checker normal { marble 1 scale 0.3 } normal { wood 0 } } Next() }
object { Ball normal { bump_map { png "bumpmap_.png" bump_size 3 } scale 3 } Next() }
object { Ball normal { bump_map { png "test.png" interpolate 2 } bump_size 3 scale 3 } Next() }
object { Ball normal { mandel 10, 2 } Next() }
object { Ball normal { function { 0.5 + 0.4 * sin(4 * x) * cos(3 * y) } 2 } Next() }
