// Two rows of columns that run to the horizon, for fog and sky.
#include "plain.inc"
camera { location <0.4, 1.3, -4>  look_at <0, 1.4, 0>  angle 60 }
light_source { <-40, 70, -50> rgb 1 }
plane { y, 0 pigment { Green * 0.4 } }
#for (Row, 0, 5)
  #for (Side, -1, 1, 2)
    cylinder { 0, 2.6*y, 0.25  translate <1.5 * Side, 0, 3 * Row> }
  #end
#end
