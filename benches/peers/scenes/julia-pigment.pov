// A plane Julia set of up to 1,000 iterations, as a pigment.
#version 3.7;
global_settings { assumed_gamma 1 }
camera { orthographic location -z right 1.6 * x up 0.9 * y }
plane { z, 0
  pigment {
    julia <-0.7436, 0.1318>, 1000
    color_map { [0 rgb <0.1, 0, 0.2>] [0.1 rgb <0.2, 0.7, 0.8>] [0.4 rgb 1] [1 rgb 0] }
  }
  finish { emission 1 ambient 0 diffuse 0 }
}
