// `Relief` shows a normal on a wall, under a warm light from the left and a cool one from above.
render { antialias 1 }
camera { orthographic  location <0.003, 0.007, -5>  right 4*x  up 3*y }
light_source { <-100, 0, -60> rgb <1, 0.6, 0.1>  parallel  point_at 0 }
light_source { <0, 100, -60> rgb <0, 0.3, 0.9>  parallel  point_at 0 }
#default { pigment { rgb 1 } finish { ambient 0  diffuse 0.9  specular 0 } }
#macro Relief(Bumps) plane { -z, -0.01 normal { Bumps } } #end
