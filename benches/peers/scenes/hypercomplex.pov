// The hypercomplex square.
#version 3.7;
#include "setup.inc"
julia_fractal { <-0.7, 0.1, 0.2, 0> hypercomplex max_iteration 9 precision 100 scale 0.9 }
