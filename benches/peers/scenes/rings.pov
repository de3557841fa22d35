// Five rings of twenty solids, no two alike.
#version 3.7;
#include "setup.inc"
plane { y, -0.22 pigment { rgb 0.75 } }
#for (Ring, 1, 5)
  #for (Turn, 0, 19)
    julia_fractal {
      <-0.1 * Ring, 0.35 + Turn / 60, 0.25, 0> max_iteration 6 precision 100
      pigment { rgb <Turn / 19, 0.6, Ring / 5> }
      scale 0.08 + 0.025 * Ring translate (0.35 + 0.4 * Ring) * x rotate 18 * Turn * y
    }
  #end
#end
