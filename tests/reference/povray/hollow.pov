// Fog enters a `hollow` object that holds the camera.
// control: hollow =>

#version 3.7;
light_source { <-3, 4, 0> rgb 1 }
fog { distance 8  rgb <0.3, 0.5, 0.8> }
sphere { 0, 12 pigment { checker rgb 0, rgb 1 scale 3.1 translate 1 } hollow }
sphere { 4*z, 1 pigment { rgb x } }
