// Two labyrinths of Schwarz's minimal surfaces, cut to a box and to a ball.
#version 3.7;
#include "setup.inc"
#declare Primitive = function { cos(x) + cos(y) + cos(z) }
#declare Diamond = function { cos(x) * cos(y) * cos(z) - sin(x) * sin(y) * sin(z) }
isosurface {
  function { abs(Primitive(12 * x, 12 * y, 12 * z)) - 0.3 }
  contained_by { box { -0.55, 0.55 } } max_gradient 21
  translate -0.8 * x
}
isosurface {
  function { pow(Diamond(8 * x, 8 * y, 8 * z), 2) - 0.03 }
  contained_by { sphere { 0, 0.75 } } max_gradient 8
  translate 0.8 * x
}
