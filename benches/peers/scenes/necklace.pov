// Antoine's necklace: a chain of chains of 5,832 shiny tori.
#version 3.7;
#include "setup.inc"
#declare Link = torus { 1, 0.2 }
#for (Level, 1, 3)
  #declare Link = union {
    #for (Turn, 0, 17)
      object { Link scale 0.25 rotate (45 + 90 * Turn) * z translate x rotate 20 * Turn * y }
    #end
  }
#end
plane { y, -0.6 pigment { rgb 0.6 } }
object { Link scale 1.3 finish { phong 0.7 reflection 0.2 } }
