// The quaternion cube, with its shadow on a floor.
#version 3.7;
#include "setup.inc"
plane { y, -1.25 pigment { rgb 0.75 } }
julia_fractal { <0.2, 0.55, 0.1, -0.45> cube max_iteration 8 precision 200 finish { phong 0.5 } }
