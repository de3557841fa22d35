// A grey floor, and a `Ball` to put on it. The scene brings the light.
#include "plain.inc"
camera { location <0, 4.5, -5>  look_at 0.2*y  angle 40 }
plane { y, 0 pigment { rgb 0.7 } finish { ambient 0.03 } }
#declare Ball = sphere { 0.7*y, 0.5 finish { phong 0.5  phong_size 10 } }
