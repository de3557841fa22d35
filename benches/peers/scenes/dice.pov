// A pyramid of 1,024 rounded cubes, each with three holes.
#version 3.7;
#include "setup.inc"
#declare Pile = difference {
  intersection { box { -1, 1 } sphere { 0, 1.4 } }
  cylinder { -2 * x, 2 * x, 0.5 }
  cylinder { -2 * y, 2 * y, 0.5 }
  cylinder { -2 * z, 2 * z, 0.5 }
}
#for (Level, 1, 5)
  #declare Pile = union {
    object { Pile translate <1, 1, 1> }
    object { Pile translate <1, -1, -1> }
    object { Pile translate <-1, 1, -1> }
    object { Pile translate <-1, -1, 1> }
    scale 0.5
  }
#end
plane { y, -0.9 pigment { rgb 0.6 } }
object { Pile scale 0.9 rotate 20 * y finish { reflection 0.2 } }
