// The colours that the scenes share.
#declare Orange = rgb <0.9, 0.35, 0.08>;
#declare Blue = rgb <0.08, 0.25, 0.85>;
#declare Green = rgb <0.15, 0.7, 0.2>;

// A map in which every value from 0 to 1 has its own colour.
#macro Colors() color_map { [0 rgb 0.01] [0.3 Blue] [0.65 Orange] [1 rgb 1] } #end
