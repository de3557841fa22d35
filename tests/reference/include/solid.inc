// A fixed view of a Julia solid at the origin, under one point light.
#include "plain.inc"
background { rgb <0.25, 0.35, 0.55> }
camera { location <1.2, 1.3, -4>  look_at 0  angle 46 }
light_source { <-3, 7, -6> rgb 1 }
#default { finish { ambient 0.15  specular 0.3  roughness 0.05 } }
