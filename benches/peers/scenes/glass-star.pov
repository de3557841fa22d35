// A merge of 20 clear cones and a ball, with a soft shadow.
#version 3.7;
#include "setup.inc"
light_source { <-3, 7, 2> rgb 0.5 area_light x, z, 4, 4 adaptive 1 }
plane { y, -1.1 pigment { rgb 0.6 } }
merge {
  sphere { 0, 0.5 }
  #for (Spike, 0, 19)
    cone { 0, 0.35, 1.1 * y, 0 rotate <degrees(acos(0.95 - Spike / 10)), 137.5 * Spike, 0> }
  #end
  pigment { rgbf <0.7, 0.9, 1, 0.85> } finish { specular 0.5 }
}
