// Noise patterns on a solid, on the floor and in the sky.
#version 3.7;
#include "setup.inc"
sky_sphere {
  pigment { wrinkles scale <0.6, 0.15, 0.6> color_map { [0.3 rgb <0.2, 0.35, 0.7>] [0.7 rgb 0.95] } }
}
plane { y, -1.1
  pigment { crackle turbulence 0.3 scale 0.5 color_map { [0.03 rgb 0.1] [0.1 rgb <0.7, 0.6, 0.5>] } }
  normal { bumps 0.4 scale 0.08 }
  finish { reflection 0.15 }
}
julia_fractal { <-0.1, 0.1, -0.8, 0> max_iteration 8 precision 100
  pigment { agate scale 0.5 color_map { [0 rgb <0.1, 0.4, 0.3>] [1 rgb <0.9, 0.9, 0.7>] } }
  finish { specular 0.5 }
}
