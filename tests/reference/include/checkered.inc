// A checkered floor and a graded sky, for mirrors and glass to show.
#include "plain.inc"
camera { location <0.3, 3, -5>  look_at 0.8*y  angle 44 }
light_source { <-4, 7, -5> rgb 1 }
sky_sphere { pigment { gradient y color_map { [0 rgb 0.8] [0.8 Blue] } } }
disc { -0.001*y, y, 7 pigment { checker rgb 0.15, rgb 0.9  translate 0.3 } }
