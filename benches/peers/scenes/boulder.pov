// A ball with three octaves of noise.
#version 3.7;
#include "setup.inc"
#include "functions.inc"
#declare Octave = function(x, y, z, Scale) { (f_noise3d(Scale * x, Scale * y, Scale * z) - 0.5) / Scale }
isosurface {
  function { f_sphere(x, y, z, 0.85) + Octave(x, y, z, 2) + 0.7 * Octave(x, y, z, 5) + 0.5 * Octave(x, y, z, 13) }
  contained_by { sphere { 0, 1.3 } } max_gradient 3.5
}
