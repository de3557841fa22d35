// The built-in `colors.inc`.
// control: Coral => Gold

#include "colors.inc"
light_source { <-3, 4, -2> White }
background { SkyBlue }
sphere { <-0.8, 0, 3>, 0.8 pigment { Coral } }
sphere { <0.8, 0, 3>, 0.8 pigment { SeaGreen } }
