// POV-Ray's smaller escape radius for quaternions.
// control: pigment => bailout 4 pigment

#version 3.7;
light_source { <-3, 4, 0> rgb 1.3 }
julia_fractal { <-0.2, 0.6, 0.2, 0.2> max_iteration 4 pigment { rgb 1 } translate 3.2*z }
