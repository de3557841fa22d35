// Highlights, mirrors and glass.

#version 3.7;
#include "sheet.inc"
sky_sphere { pigment { checker rgb 0.2, rgb <0.4, 0.6, 0.9> scale 0.3 translate 0.05 } }

object { Ball finish { phong 1 } Next() }
object { Ball finish { phong albedo 0.2 phong_size 20 } Next() }
object { Ball finish { specular 1 } Next() }
object { Ball finish { specular albedo 0.2 roughness 0.02 } Next() }
object { Ball finish { specular 1 metallic } Next() }
object { Ball finish { phong 1 metallic 0.5 } Next() }
object { Ball finish { brilliance 4 } Next() }
object { Ball finish { diffuse albedo 0.6 brilliance 3 } Next() }
object { Ball finish { brilliance 0.3 } Next() }
object { Ball finish { emission <0.2, 0, 0> } Next() }
object { Ball finish { ambient rgb <0, 0.3, 0> } Next() }
object { Ball finish { reflection 0.4 } Next() }
object { Ball finish { reflection rgb <0.5, 0.1, 0.1> } Next() }
object { Ball finish { reflection { 0.1, 0.9 } } Next() }
object { Ball finish { reflection { 0.1, 0.9 falloff 3 } } Next() }
object { Ball finish { reflection { 0.6 metallic } } Next() }
object { Ball finish { reflection { 0.5 } } Next() }
object { Ball finish { reflection { 0, 1 fresnel } } interior { ior 2 } Next() }
object { Ball finish { reflection { 1 fresnel } } interior { ior 2 } Next() }
object { Ball pigment { rgbf <1, 0.5, 0.5, 0.8> } interior { ior 1.4 } Next() }
object { Ball pigment { rgbt <1, 0.5, 0.5, 0.8> } finish { ior 1.4 } Next() }
object { Ball pigment { rgbf 1 } finish { reflection 0.4 conserve_energy } Next() }
object { Ball pigment { rgbt 1 } interior { fade_distance 2 fade_power 2 } Next() }
object { Ball pigment { rgbt 1 } interior { fade_distance 2 fade_power 1001 fade_color <1, 0.3, 0> } Next() }
object { Ball pigment { rgbt 0.7 } finish { phong 1 specular 0.5 } Next() }
object { Ball pigment { rgbt 0.8 } interior { ior 1.2 } interior { fade_distance 2 fade_power 2 } Next() }
object { Ball pigment { aoi } Next() }
object { Ball pigment { slope y } Next() }
object { Ball pigment { slope { y, 0.2, 0.8 } } Next() }
object { Ball pigment { slope { y altitude x*2, -2, 2 } } Next() }
object { Ball pigment { slope { point_at <10, 0, -10> } } Next() }
object { Ball texture { finish { reflection 0.3 } } texture { pigment { rgbt <0, 0, 1, 0.6> } finish { phong 1 reflection 0.2 } } Next() }
object { Ball texture { pigment { rgbf <1, 0.5, 0.5, 0.5> } } texture { pigment { rgbf <0.5, 1, 0.5, 0.6> } } Next() }
object { Ball texture { gradient x texture_map { [0 pigment { rgbt 0.8 }] [1 finish { reflection 0.5 }] } } interior { ior 1.2 } Next() }
