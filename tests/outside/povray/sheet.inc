// A sheet of 8 by 6 samples, each within 2 of the origin until `Next()` moves it to its place.

#version 3.7;
global_settings { assumed_gamma 1 }
camera { orthographic location <16, -12, -20> right 32*x up 24*y }
light_source { <-4, 5, -6> * 1e4 rgb 1 }
#default { pigment { rgb <0.9, 0.7, 0.5> } finish { ambient 0.05 diffuse 0.8 } }

#declare Count = 0;
#macro Next()
  no_shadow no_reflection
  translate <mod(Count, 8) * 4 + 2, -floor(Count / 8) * 4 - 2, 0>
  #declare Count = Count + 1;
#end

#declare Tile = box { <-1.95, -1.95, 0.37>, <1.95, 1.95, 0.5> }
#declare Ball = sphere { 0, 1.9 }
#declare Ramp = color_map { [0 rgb 0] [1 rgb 1] }
#declare Red = texture { pigment { rgb x } }
