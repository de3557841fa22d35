// A plain default texture.
#include "palette.inc"
#default { pigment { Orange } finish { ambient 0.1  diffuse 0.8  specular 0 } }
