// Lorenz's attractor, as 50,000 overlapping mirror balls of as many colours.
#version 3.7;
#include "setup.inc"
#declare P = <1, 1, 20>;
#for (Step, 1, 50000)
  #declare P = P + 0.002 * <10 * (P.y - P.x), P.x * (28 - P.z) - P.y, P.x * P.y - 8 / 3 * P.z>;
  sphere {
    <P.x, P.z - 25, P.y> / 26, 0.014
    pigment { rgb <P.z / 45, 0.5, 1 - P.z / 45> } finish { specular 0.6 reflection 0.25 }
  }
#end
