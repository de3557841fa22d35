// Block patterns, maps, pictures and layers.

#version 3.7;
#include "sheet.inc"
#default { finish { ambient 1 diffuse 0 } }

object { Tile pigment { checker } Next() }
object { Tile pigment { hexagon rotate 90*x scale 0.5 } Next() }
object { Tile pigment { brick scale 0.2 } Next() }
object { Tile pigment { brick rgb 1, rgb x brick_size <1, 0.5, 1> mortar 0.1 } Next() }
object { Tile pigment { square rotate 90*x } Next() }
object { Tile pigment { triangular rotate 90*x } Next() }
object { Tile pigment { cubic } Next() }
object { Tile pigment { cubic rgb x, rgb y, rgb z, rgb 1, rgb 0.5, rgb 0 rotate 180*y } Next() }
object { Tile pigment { checker rgb x } Next() }
object { Tile pigment { object { Ball rgb x, rgb y } } Next() }
object { Tile pigment { object { Ball } } Next() }
object { Tile pigment { checker pigment { onion color_map { Ramp } } pigment { rgb x } } Next() }
object { Tile pigment { gradient x } Next() }
object { Tile pigment { radial rotate 90*x } Next() }
object { Tile pigment { mandel 20 } Next() }
object { Tile pigment { marble } Next() }
object { Tile pigment { onion } Next() }
object { Tile pigment { average pigment_map { [1 rgb x] [3 checker] } } Next() }
object { Tile pigment { gradient x color_map { [0, 0.3 color rgb x color rgb y] [0.5, 1 color rgb z color rgb 1] } } Next() }
object { Tile pigment { gradient x color_map { [0 srgb 0.2] [1 srgb <1, 0.5, 0.2>] } } Next() }
object { Tile pigment { image_map { png "test.png" } scale 2 } Next() }
object { Tile pigment { image_map { png "test.png" once } scale 2 } Next() }
object { Tile pigment { image_map { png "test.png" interpolate 2 } scale 40 } Next() }
object { Tile pigment { image_map { png "test.png" interpolate 3 } scale 40 } Next() }
object { Tile pigment { image_map { png "test.png" map_type 1 } } Next() }
object { Tile pigment { image_map { png "test.png" map_type 2 } } Next() }
object { Tile pigment { image_map { png "test.png" map_type 5 } } Next() }
object { Tile pigment { image_map { png "test.png" gamma 1 } scale 3 } Next() }
object { Tile pigment { image_map { png "test.png" transmit all 0.5 } scale 3 } Next() }
object { Tile texture { checker texture { pigment { rgb x } } texture { pigment { onion } } scale 0.7 } Next() }
object { Tile texture { gradient x texture_map { [0 pigment { rgb x }] [1 pigment { checker scale 0.3 }] } scale 2 } Next() }
object { Tile texture { average texture_map { [1 pigment { rgb x }] [2 pigment { rgb y }] } } Next() }
object { Tile texture { tiles { texture { pigment { rgb x } } tile2 texture { pigment { rgb y } } } } Next() }
object { Tile texture { pigment { checker } } texture { pigment { rgbf <1, 1, 0, 0.7> } } Next() }
object { Tile texture { pigment { checker } } texture { pigment { gradient y color_map { [0 rgbft <1, 0, 0, 0.3, 0.3>] [1 rgbt 1] } } } Next() }
object { Tile pigment { checker } scale 0.9 pigment { scale 0.5 } Next() }
object { Tile pigment { checker } scale 0.7 pigment { onion } Next() }
object { Tile pigment { checker } scale 0.7 finish { ambient 0.5 } Next() }
object { Tile finish { ambient 0.5 } scale 0.7 pigment { checker } Next() }
object { Tile texture { pigment { checker } } scale 0.7 texture { pigment { checker rgbt 1 rgb x } } Next() }
object { Tile texture { scale 0.5 pigment { checker } } Next() }
object { Tile texture { pigment { checker } scale 0.5 pigment { onion } } Next() }
object { Tile material { texture { pigment { checker } } scale 0.5 } Next() }
object { Tile texture { pigment { checker } } pigment { rgb x } Next() }
object { Tile pigment { rgbt <1, 0, 0, 0.5> } texture { pigment { checker rgbt 1 rgb y } } Next() }
object { Tile texture { pigment { rgb x } } texture { pigment { rgbt <0, 1, 0, 0.5> } } finish { ambient 0.2 } Next() }
