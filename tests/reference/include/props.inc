// Three lit objects in a row. The scene brings the camera.
#include "plain.inc"
background { rgb <0.25, 0.35, 0.55> }
light_source { <-4, 7, -5> rgb 1 }
box { <-2.5, -0.2, -1.5>, <2.5, -0.001, 1.5> pigment { checker rgb 0.3, rgb 0.7  translate 0.3 } }
sphere { <-1.4, 0.6, 0>, 0.6 }
cone { 0, 0.6, 1.6*y, 0 pigment { Green } }
box { <0.9, 0, -0.5>, <1.9, 1, 0.5> pigment { Blue } }
