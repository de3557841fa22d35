// A grey floor under one point light, for an object about 2 high that stands at the origin.
#include "plain.inc"
camera { location <0.3, 3, -5>  look_at 0.8*y  angle 44 }
light_source { <-4, 7, -5> rgb 1 }
plane { y, -0.001 pigment { rgb 0.45 } }
