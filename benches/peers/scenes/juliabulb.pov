// A cubic Julia solid by a recursive function, which gives the orbit's potential.
#version 3.7;
#include "setup.inc"
#declare Orbit = function(Left, A, B, C) {
  select(Left > 0 & A * A + B * B + C * C < 4, 0, ln(A * A + B * B + C * C) * pow(3, Left - 5),
    Orbit(Left - 1,
      A * (A * A - 3 * (B * B + C * C)) + 0.45,
      B * (3 * A * A - B * B - C * C) + 0.55,
      C * (3 * A * A - B * B - C * C) + 0.2))
}
isosurface {
  function { Orbit(5, x, y, z) } threshold 0.004
  contained_by { sphere { 0, 1.4 } } max_gradient 8
  scale 0.8
}
