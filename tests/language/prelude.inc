#version 3.7;
global_settings { assumed_gamma 1 }
#include "colors.inc"
#macro Num(Value) #debug concat(str(Value, 0, 3), " ") #end
#macro Vec(Value) #debug concat(vstr(3, Value, ",", 0, 2), " ") #end
#macro Tint(Value) #debug concat(vstr(5, Value, ",", 0, 2), " ") #end
#macro Say(Text) #debug concat(Text, " ") #end
