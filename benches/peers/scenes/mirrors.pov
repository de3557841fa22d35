// A polished solid on a polished floor.
#version 3.7;
#include "setup.inc"
plane { y, -1.25 pigment { rgb 0.3 } finish { reflection 0.35 } }
julia_fractal { <-0.3, 0.55, 0.25, 0.1> max_iteration 7 precision 200 finish { reflection 0.45 } }
