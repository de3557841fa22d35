// A smooth solid under one light.
#version 3.7;
#include "setup.inc"
julia_fractal { <-0.1, 0.1, -0.8, 0> max_iteration 8 precision 100 finish { phong 0.5 } }
