#declare Unused = blob { threshold 1 sphere { 0, 1, 1 } }
#declare Noise = function { internal(76) }
#declare Path = spline { linear_spline 0, 0, 1, 1 }
#declare Label = text { ttf "a.ttf" "A" 1, 0 } //~ error unsupported: 6:1: the scene uses it here
#declare Sign = union { object { Label } box { 0, 1 } }
object { Sign }
