// Maps and initiators for `ifs`.
#include "palette.inc"

#macro Sierpinski()
  map { scale 1/2 }
  map { scale 1/2  translate <1/4, sqrt(3)/4> }
  map { scale 1/2  translate <1/2, 0> }
#end

#macro Koch()
  map { scale 1/3 }
  map { scale 1/3  rotate  60*z  translate <1/3, 0> }
  map { scale 1/3  rotate -60*z  translate <1/2, sqrt(3)/6> }
  map { scale 1/3  translate <2/3, 0> }
#end

#macro Tetrahedral()
  map { scale 1/2  translate <1, 1, 1> / 2 }
  map { scale 1/2  translate <1, -1, -1> / 2 }
  map { scale 1/2  translate <-1, 1, -1> / 2 }
  map { scale 1/2  translate <-1, -1, 1> / 2 }
#end

#macro Triangle() initiator { <0, 0>, <1/2, sqrt(3)/2>, <1, 0> closed } #end
#macro Square() initiator { <0, 0>, <0, 1>, <1, 1>, <1, 0> closed } #end
