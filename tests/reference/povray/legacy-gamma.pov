// Without a `#version`, colours are display values.
// control: light_source => #version 3.7; light_source

light_source { <-3, 4, 0> rgb 1 }
sphere { 3*z, 1 pigment { rgb <1, 0.5, 0.2> } }
