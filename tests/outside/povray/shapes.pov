// Shapes and CSG.

#version 3.7;
#include "sheet.inc"
#include "shapes.inc"
#include "shapes2.inc"

object { cylinder { -y, y, 1 } rotate <-35, 25, 0> Next() }
object { cylinder { -y, y, 1 open } rotate <-35, 25, 0> Next() }
object { cone { -y, 1.2, y, 0 } rotate <-35, 25, 0> Next() }
object { cone { -y, 1.2, y, 0.5 open } rotate <-35, 25, 0> Next() }
object { torus { 1.2, 0.5 } rotate <-35, 25, 0> Next() }
object { torus { 0.6, 1 } rotate <-35, 25, 0> Next() }
object { disc { 0, <0, 1, -1>, 1.5, 0.5 } rotate <-35, 25, 0> Next() }
object { triangle { -x, x, y } rotate <-35, 25, 0> Next() }
object { smooth_triangle { -x, <-1, 0, -1>, x, <1, 0, -1>, y, <0, 1, -1> } rotate <-35, 25, 0> Next() }
object { polygon { 9, <-1, -1>, <1, -1>, <1, 1>, <-1, 1>, <-1, -1>, <0, 0>, <0.5, 0>, <0, 0.5>, <0, 0> } rotate <-35, 25, 0> Next() }
object { polygon { 4, <-1, -1>, <1, -1>, <1, 1>, <-1, 1> } rotate <-35, 25, 0> Next() }
object { prism { -0.5, 0.5, 5, <-1, -1>, <1, -1>, <0, 0>, <0, 1>, <-1, -1> } rotate <-35, 25, 0> Next() }
object { prism { -0.5, 0.5, 4, <-1, -1>, <1, -1>, <0, 0>, <0, 1> } rotate <-35, 25, 0> Next() }
object { prism { conic_sweep 0.3, 1, 5, <-1, -1>, <1, -1>, <1, 1>, <-1, 1>, <-1, -1> } rotate <-35, 25, 0> Next() }
object { prism { quadratic_spline -0.5, 0.5, 6, <-1, 1>, <-1, -1>, <1, -1>, <1, 1>, <-1, 1>, <-1, -1> } rotate <-35, 25, 0> Next() }
object { prism { cubic_spline -0.5, 0.5, 7, <-1, 1>, <-1, -1>, <1, -1>, <1, 1>, <-1, 1>, <-1, -1>, <1, -1> open } rotate <-35, 25, 0> Next() }
object { prism { bezier_spline -0.5, 0.5, 8, <-1, 0>, <-1, 2>, <1, 1>, <1, 0>, <1, 0>, <0, 0>, <-1, -2>, <-1, 0> } rotate <-35, 25, 0> Next() }
object { quadric { <1, 2, 3>, <0.5, 0, 0.3>, <0.1, 0, 0>, -1.5 } rotate <-35, 25, 0> Next() }
object { quadric { <1, -1, 1>, 0, 0, -0.2 clipped_by { box { -1, 1 } } } rotate <-35, 25, 0> Next() }
object { mesh { triangle { 0, x, y } triangle { 0, y, -z } smooth_triangle { 0, y, x, x, -z, -z } } rotate <-35, 25, 0> Next() }
object { mesh { triangle { 0, x, y texture { Red } } triangle { 0, y, -z } pigment { rgb y } } rotate <-35, 25, 0> Next() }
object { mesh2 { vertex_vectors { 4, 0, x, y, -z } face_indices { 3, <0, 1, 2>, <0, 2, 3>, <0, 1, 3> } } rotate <-35, 25, 0> Next() }
object { mesh2 { vertex_vectors { 4, 0, x, y, -z } normal_vectors { 4, <1, 1, -1>, x, y, -z } texture_list { 1, texture { Red } } face_indices { 2, <0, 1, 2>, 0, <0, 2, 3> } } rotate <-35, 25, 0> Next() }
object { mesh2 { vertex_vectors { 4, 0, x, y, -z } normal_vectors { 2, y, -z } face_indices { 2, <0, 1, 2>, <0, 2, 3> } normal_indices { 1, <0, 1, 1> } } rotate <-35, 25, 0> Next() }
object { difference { mesh { triangle { 0, x, y } triangle { 0, y, z } triangle { 0, x, z } triangle { x, y, z } inside_vector <1, 2, 3> scale 2.4 translate -0.7 } sphere { -0.7, 1 texture { Red } } } rotate <-35, 25, 0> Next() }
object { difference { box { -1, 1 } sphere { 0, 1.3 texture { Red } } } rotate <-35, 25, 0> Next() }
object { intersection { box { -1, 1 } sphere { 0, 1.3 } plane { y, 0.5 texture { Red } } } rotate <-35, 25, 0> Next() }
object { merge { box { -0.8, 0.8 } sphere { 0, 1.1 } pigment { rgbt 0.6 } } rotate <-35, 25, 0> Next() }
object { union { box { -0.8, 0.8 } sphere { 0, 1.1 } pigment { rgbt 0.6 } } rotate <-35, 25, 0> Next() }
object { sphere { 0, 1.5 clipped_by { plane { y, 0.5 } } } rotate <-35, 25, 0> Next() }
object { sphere { 0, 1.5 clipped_by { sphere { -z, 1.2 inverse } } } rotate <-35, 25, 0> Next() }
object { sphere { 0, 1.5 bounded_by { box { -1.2, 1.2 } } clipped_by { bounded_by } } rotate <-35, 25, 0> Next() }
object { difference { torus { 1, 0.5 } prism { -1, 1, 4, <0, 0>, <2, -2>, <-1, -2>, <0, 0> } } rotate <-35, 25, 0> Next() }
object { difference { box { -1, 1 } cylinder { -2*z, 2*z, 0.6 open } } rotate <-35, 25, 0> Next() }
object { difference { sphere { 0, 1.4 } cone { -2*z, 1, 0, 0 } } rotate <-35, 25, 0> Next() }
object { union { sphere { -x*0.6, 0.8 } sphere { x*0.6, 0.8 finish { phong 1 } } pigment { checker scale 0.5 } scale 1.2 } rotate <-35, 25, 0> Next() }
object { object { Round_Box(-<1, 1, 1>, <1, 1, 1>, 0.3, 0) } rotate <-35, 25, 0> Next() }
object { object { Wire_Box(-<1, 1, 1>, <1, 1, 1>, 0.2, 1) } rotate <-35, 25, 0> Next() }
object { object { Round_Cone(-y, 0.9, y, 0.4, 0.2, 0) } rotate <-35, 25, 0> Next() }
object { object { Round_Cylinder(-y, y, 0.9, 0.2, 0) } rotate <-35, 25, 0> Next() }
object { object { Spheroid(<0, 0, 0>, <1, 0.5, 1.5>) } rotate <-35, 25, 0> Next() }
object { object { Paraboloid_Y clipped_by { box { -1, 1 } } } rotate <-35, 25, 0> Next() }
object { object { Dodecahedron } rotate <-35, 25, 0> Next() }
object { object { Hexagon } rotate <-35, 25, 0> Next() }
