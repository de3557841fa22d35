// A Vicsek cross of 117,649 cubes, as a union that is declared from itself.
#version 3.7;
#include "setup.inc"
#declare Cross = box { -1, 1 }
#for (Level, 1, 6)
  #declare Cross = union {
    object { Cross }
    #for (Side, -2, 2, 4)
      object { Cross translate Side * x }
      object { Cross translate Side * y }
      object { Cross translate Side * z }
    #end
    scale 1 / 3
  }
#end
plane { y, -1.2 pigment { rgb 0.6 } }
object { Cross scale 1.2 rotate 30 * y }
