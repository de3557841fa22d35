// Patterns without noise, wave types and warps.

#version 3.7;
#include "sheet.inc"
#default { finish { ambient 1 diffuse 0 } }

object { Tile pigment { boxed color_map { Ramp } } Next() }
object { Tile pigment { cylindrical color_map { Ramp } } Next() }
object { Tile pigment { planar color_map { Ramp } } Next() }
object { Tile pigment { spherical color_map { Ramp } } Next() }
object { Tile pigment { onion color_map { Ramp } } Next() }
object { Tile pigment { leopard scale 0.2 color_map { Ramp } } Next() }
object { Tile pigment { marble color_map { Ramp } } Next() }
object { Tile pigment { wood color_map { Ramp } } Next() }
object { Tile pigment { gradient <1, 2, 0> color_map { Ramp } } Next() }
object { Tile pigment { gradient -x color_map { Ramp } } Next() }
object { Tile pigment { radial rotate 90*x color_map { Ramp } } Next() }
object { Tile pigment { spiral1 3 color_map { Ramp } } Next() }
object { Tile pigment { spiral2 3 color_map { Ramp } } Next() }
object { Tile pigment { quilted color_map { Ramp } } Next() }
object { Tile pigment { quilted control0 0 control1 0.4 color_map { Ramp } } Next() }
object { Tile pigment { gradient x triangle_wave color_map { Ramp } } Next() }
object { Tile pigment { gradient x sine_wave color_map { Ramp } } Next() }
object { Tile pigment { gradient x scallop_wave color_map { Ramp } } Next() }
object { Tile pigment { gradient x cubic_wave color_map { Ramp } } Next() }
object { Tile pigment { gradient x poly_wave 3 color_map { Ramp } } Next() }
object { Tile pigment { gradient x frequency -2 phase 0.3 color_map { Ramp } } Next() }
object { Tile pigment { marble ramp_wave frequency 2 color_map { Ramp } } Next() }
object { Tile pigment { spherical frequency 3 color_map { Ramp } } Next() }
object { Tile pigment { spherical phase 0.5 color_map { Ramp } } Next() }
object { Tile pigment { wood frequency 0 color_map { Ramp } } Next() }
object { Tile pigment { mandel 20 color_map { Ramp } } Next() }
object { Tile pigment { mandel 20 exponent 3 interior 1, 2 color_map { Ramp } } Next() }
object { Tile pigment { julia <0.353, 0.288>, 30 interior 2, 1 exterior 6, 0.2 color_map { Ramp } } Next() }
object { Tile pigment { mandel 30 exterior 7, 4 color_map { Ramp } } Next() }
object { Tile pigment { mandel 30 exterior 8, 4 color_map { Ramp } } Next() }
object { Tile pigment { mandel 10 exterior 3, 0.3 interior 4, 1 color_map { Ramp } } Next() }
object { Tile pigment { gradient x warp { repeat x*0.7 flip x } color_map { Ramp } } Next() }
object { Tile pigment { onion warp { repeat y offset x*0.3 } color_map { Ramp } } Next() }
object { Tile pigment { gradient x warp { black_hole 0, 1.5 } color_map { Ramp } } Next() }
object { Tile pigment { gradient x warp { black_hole 0, 1.5 inverse strength 2 falloff 3 } color_map { Ramp } } Next() }
object { Tile pigment { gradient x warp { black_hole <0.5, 0.5, 0.4>, 0.4 repeat <1, 1, 0> } color_map { Ramp } } Next() }
object { Tile pigment { onion scale 0.2 warp { cylindrical } color_map { Ramp } } Next() }
object { Tile pigment { onion scale 0.2 warp { spherical } color_map { Ramp } } Next() }
object { Tile pigment { onion scale 0.2 warp { toroidal } color_map { Ramp } } Next() }
object { Tile pigment { onion scale 0.2 warp { cylindrical orientation y dist_exp 1 } color_map { Ramp } } Next() }
object { Tile pigment { onion scale 0.2 warp { spherical orientation x dist_exp 1 } color_map { Ramp } } Next() }
object { Tile pigment { onion scale 0.2 warp { toroidal orientation y dist_exp 1 major_radius 0.5 } color_map { Ramp } } Next() }
object { Tile pigment { onion warp { planar } color_map { Ramp } } Next() }
object { Tile pigment { onion translate 0.3 warp { planar y, 0.5 } color_map { Ramp } } Next() }
object { Tile pigment { pigment_pattern { checker rgb x, rgb y } color_map { Ramp } } Next() }
object { Tile pigment { image_pattern { png "test.png" } scale 2 color_map { Ramp } } Next() }
object { Tile pigment { gradient x scale 2 warp { repeat y*0.5 offset x*0.2 } rotate 30*z color_map { Ramp } } Next() }
object { Tile pigment { magnet 2 mandel 12 interior 1, 1 color_map { Ramp } } Next() }
