// A tree of 29,524 cones and 19,683 leaves, from a recursive macro.
#version 3.7;
#include "setup.inc"
#declare Random = seed(5);
#macro Branch(Depth)
  union {
    cone { 0, 0.07, y, 0.048 pigment { rgb <0.4, 0.25, 0.1> } }
    #if (Depth = 0)
      sphere { y, 0.5 pigment { rgb <0.3 * rand(Random), 0.6, 0.1> } }
    #else
      #for (Fork, 0, 2)
        object {
          Branch(Depth - 1)
          scale 0.68 rotate <25 + 20 * rand(Random), 120 * Fork + 60 * rand(Random), 0> translate y
        }
      #end
    #end
  }
#end
plane { y, -1.1 pigment { rgb 0.6 } }
object { Branch(9) scale 0.65 translate -1.1 * y }
