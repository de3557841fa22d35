// Thirty iterations, which leave fine ridges.
#version 3.7;
#include "setup.inc"
julia_fractal { <-0.76, 0.1, 0.06, 0> max_iteration 30 precision 500 finish { phong 0.5 } }
