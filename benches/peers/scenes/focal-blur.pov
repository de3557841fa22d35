// A ring of solids, of which the nearest is in focus.
#version 3.7;
global_settings { assumed_gamma 1 }
light_source { <-6, 8, -8> rgb 1 }
camera {
  location <0, 1.2, -5> right x * image_width / image_height angle 50 look_at -y / 2
  aperture 0.3 focal_point -1.6 * z blur_samples 32 confidence 0.95 variance 1 / 3000
}
plane { y, -0.5 pigment { hexagon rgb 0.8 rgb 0.5 rgb 0.25 scale 0.4 } }
#for (Turn, 0, 4)
  julia_fractal {
    <-0.1, 0.1, -0.8, 0> max_iteration 7 precision 80 pigment { rgb <0.4, 0.7, 0.9> }
    scale 0.5 translate -1.6 * z rotate 72 * Turn * y
  }
#end
