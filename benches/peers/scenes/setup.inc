// The camera, light and backdrop of all these scenes.
global_settings { assumed_gamma 1 }
camera { location <-0.9, 1.6, -3.1> right x*image_width/image_height angle 56 look_at 0 }
light_source { <-6, 8, -8> rgb 1 }
background { rgb <0.3, 0.3, 0.34> }
#default { pigment { rgb <0.4, 0.7, 0.9> } }
