// POV-Ray's defaults: its camera, a black background and its finish.
// control: 0.5, 0.2> } } => 0.5, 0.2> } finish { diffuse 0.65 } }

#version 3.7;
light_source { <-3, 4, 0> rgb 1 }
sphere { 3*z, 1 pigment { rgb <1, 0.5, 0.2> } }
