// The macros of shapes3.inc, several of which open a brace in one branch and close it in another.

#version 3.7;
#include "sheet.inc"
#include "shapes3.inc"

#for (Merged, 0, 1)
  object { Segment_of_Object(sphere { 0, 1.5 }, 100 + 150 * Merged) rotate -40 * x Next() }
  object { Segment_of_CylinderRing(1.5, 1, 1, -100 + 350 * Merged) rotate -40 * x Next() }
  object { Segment_of_Torus(1.3, 0.4, 100 + 150 * Merged) rotate -40 * x Next() }
  object { Round_N_Tube_Polygon(5, 0.2, 1, 0.3, Merged, Merged) rotate -40 * x Next() }
  object { Round_Pyramid_N_in(5, -y, 1, y, 0.5, 0.1, Merged, Merged) rotate -40 * x Next() }
  object { Round_Pyramid_N_out(5, -y, 1, y, 0.5, 0.1, 1 - Merged, Merged) rotate -40 * x Next() }
  object { Rounded_Tube(1.5, 1, 0.1, 1, Merged) rotate -40 * x Next() }
  object { Rounded_Tube_AB(0, (x + y) / 2, 1, 0.5, 0.1, Merged) rotate -40 * x Next() }
  object { Round_Cylinder_Tube(0, y, 1, 0.2, Merged, Merged) rotate -40 * x Next() }
  object { Round_Conic_Torus(1.2, 0.4, 0.7, 0.1, Merged) rotate -40 * x Next() }
  object { Round_Conic_Prism(1.2, 0.4, 0.7, 0.5, 0.1, Merged) rotate -40 * x Next() }
  object { Half_Hollowed_Rounded_Cylinder1(3, 0.7, 0.1, 1, Merged) rotate -40 * x Next() }
  object { Half_Hollowed_Rounded_Cylinder2(3, 0.7, 0.4, 0.1, 1, Merged) rotate -40 * x Next() }
#end
object { Pyramid_N(5, 1, 0.3, 1.5) rotate -40 * x Next() }
object { Pyramid_N_AB(5, 0, 1, x + y, 0.3) rotate -40 * x Next() }
object { Column_N(5, 1, 1.5) rotate -40 * x Next() }
object { Column_N_AB(5, -x - y, 0, 1) rotate -40 * x Next() }
object { Egg_Shape(0.7, 1) rotate -40 * x Next() }
object { Facetted_Sphere(3, 8) rotate -40 * x Next() }
object { Facetted_Egg(3, 8) rotate -40 * x Next() }
object { Ring_Sphere(1, 1, 0.05, 0.05, 5, 6) rotate -40 * x Next() }
