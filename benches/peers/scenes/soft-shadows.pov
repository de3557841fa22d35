// A solid under a large area light, beside the point light of all scenes.
#version 3.7;
#include "setup.inc"
light_source { <-5, 7, -3> rgb 0.5 area_light 4 * x, 4 * z, 7, 7 adaptive 1 jitter }
plane { y, -1 pigment { rgb 0.6 } }
julia_fractal { <-0.1, 0.1, -0.8, 0> max_iteration 8 precision 100 }
