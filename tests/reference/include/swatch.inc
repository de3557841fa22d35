// `Swatch` shows a pigment, unlit, from <-2, -1.5> to <2, 1.5>. The wall is a little off z = 0,
// where many patterns have a discontinuity.
#include "palette.inc"
render { antialias 1 }
camera { orthographic  location <0.003, 0.007, -5>  right 4*x  up 3*y }
light_source { -9*z rgb 0 }
background { rgb <0.2, 0.6, 0.6> }
#macro Swatch(Paint)
  plane { -z, -0.01 pigment { Paint } finish { emission 1  ambient 0  diffuse 0  specular 0 } }
#end
