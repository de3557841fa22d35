// A transcendental function.
#version 3.7;
#include "setup.inc"
julia_fractal { <0.5, 0.4, 0.2, 0.1> hypercomplex cos max_iteration 6 precision 30 scale 0.3 }
