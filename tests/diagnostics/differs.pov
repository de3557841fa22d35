julia_fractal { 0 hypercomplex cube } //~ warning differs: as `sqr`
julia_fractal { 0 hypercomplex acos } //~ warning differs: principal branch
julia_fractal { 0 hypercomplex reciprocal }
#declare Cut = difference { box { -1, 1 } julia_fractal { 0 } } //~ warning differs: intersection
object { Cut translate x }
difference { box { -1, 1 } julia_fractal { 0 translate x } }
