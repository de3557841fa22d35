// Macros and values that still.qfs includes.
#ifndef (Shelf_Inc)
  #declare Shelf_Inc = true;
  #declare Tints = array[3] { rgb <0.9, 0.3, 0.1>, srgb <0.2, 0.7, 0.3>, color blue 0.9 green 0.2 }
  #declare Hill = function(R) { exp(-R * R) }
  #macro Sum(A, B) A + B #end
  #macro Double(Value) #declare Value = 2 * Value; #end
  #macro Factorial(N) (#if (N < 2) 1 #else N * Factorial(N - 1) #end) #end
  #macro Place(Column, Row)
    #local Across = 2.2 * Column;
    translate <Across, 2.2 * Row>
  #end
#end
