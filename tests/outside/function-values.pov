// Prints a name and a value on each line. functions.sh adds the functions that have no noise.

#version 3.7;
global_settings { assumed_gamma 1 }
#include "functions.inc"

#declare Stream = seed(1);
#macro Any() (rand(Stream) * 4 - 2) #end
#macro Positive() (rand(Stream) * 1.8 + 0.2) #end
#macro Print(Name, Value) #debug concat(Name, " ", str(Value, 0, 10), "\n") #end

// The two programs have different noise, so what is made of it is printed less its definition.
#macro Like(Name, Given, Defined) Print(Name, Given(X, Y, Z) - Defined(X, Y, Z)) #end
#macro Octave(K) f_noise_generator(X * pow(2, K), Y * pow(2, K), Z * pow(2, K), Generator) #end
#macro Signed(K) (2 * Octave(K) - 1) #end
// POV-Ray keeps the weights of a multifractal's first call, so these stay the same.
#macro Weight(K) pow(2, -0.7 * K) #end

#declare Flat = pigment { gradient x color_map { [0 rgbft 0] [1 rgbft <1, 0.5, 0.2, 0.3, 0.4>] } }
#declare Magnet = function { pattern { magnet 1 mandel 12 interior 1, 0.5 } }
#declare MagnetJulia = function { pattern { magnet 2 julia <1.1, 0.9>, 12 } }
#declare Wrapped = function { pattern { function { 3 * x * y } frequency 2 phase 0.1 triangle_wave } }
#macro Knots() #for (Key, -1.5, 1.5, 0.5) #local At = Key + Any() / 10; At, <Any(), Any()> #end #end
#declare Linear = spline { Knots() }
#declare Quadratic = function { spline { quadratic_spline Knots() } }
#declare Cubic = spline { cubic_spline Knots() }

#for (Trial, 1, 100)
  #declare X = Any();
  #declare Y = Any();
  #declare Z = Any();
  Print("f_boxed", f_boxed(X, Y, Z))
  Print("f_brick", f_brick(4 * X, 4 * Y, 4 * Z))
  Print("f_checker", f_checker(X, Y, Z))
  Print("f_cylindrical", f_cylindrical(X, Y, Z))
  Print("f_gradientX", f_gradientX(X, Y, Z))
  Print("f_gradientY", f_gradientY(X, Y, Z))
  Print("f_gradientZ", f_gradientZ(X, Y, Z))
  Print("f_hexagon", f_hexagon(X, Y, Z).gray)
  Print("f_leopard", f_leopard(X, Y, Z))
  Print("f_mandel", f_mandel(X, Y, Z))
  Print("f_marble", f_marble(X, Y, Z))
  Print("f_onion", f_onion(X, Y, Z))
  Print("f_planar", f_planar(X, Y, Z))
  Print("f_radial", f_radial(X, Y, Z))
  Print("f_spherical", f_spherical(X, Y, Z))
  Print("f_spiral1", f_spiral1(X, Y, Z))
  Print("f_spiral2", f_spiral2(X, Y, Z))
  Print("f_wood", f_wood(X, Y, Z))
  Print("f_sine_wave", f_sine_wave(X, Y, Z))
  Print("f_scallop_wave", f_scallop_wave(X, Y, Z))
  // The sources of these are known to four digits.
  Print("f_ripples", f_ripples(X, Y, Z) / 1000)
  Print("f_waves", f_waves(X, Y, Z) / 1000)
  #declare Color = eval_pigment(Flat, <X, Y, Z>);
  Print("f_eval_pigment", Color.green + Color.transmit)
  Print("f_magnet", Magnet(X, Y, Z))
  Print("f_magnet_julia", MagnetJulia(X, Y, Z))
  Print("f_function_pattern", Wrapped(X, Y, Z))
  Print("f_linear_spline", Linear(X).y)
  Print("f_quadratic_spline", Quadratic(X).y)
  Print("f_cubic_spline", Cubic(X).y)
  Print("f_natural_spline", Cubic(X, natural_spline).y)

  Like("f_agate", f_agate, function { pattern { agate } })
  Like("f_bozo", f_bozo, f_noise3d)
  Like("f_bumps", f_bumps, f_noise3d)
  Like("f_spotted", f_spotted, f_noise3d)
  Like("f_crackle", f_crackle, function { pattern { crackle } })
  Like("f_dents", f_dents, function { pow(f_noise3d(x, y, z), 3) })
  Like("f_granite", f_granite, function { pattern { granite } })
  Like("f_wrinkles", f_wrinkles, function { pattern { wrinkles } })
  Like("f_snoise3d", f_snoise3d, function { 2 * f_noise3d(x, y, z) - 1 })
  Like("f_noise3d", f_noise3d, function { f_noise_generator(x, y, z, 2) })
  Like("f_noise_generator", function { f_noise_generator(x, y, z, 0) }, function { pattern { bozo noise_generator 1 } })
  Like("f_noise_generator", function { f_noise_generator(x, y, z, 3) }, function { pattern { bozo noise_generator 3 } })

  #declare Generator = mod(Trial, 4);
  #declare Offset = Positive() / 2;
  #declare Factor = Any();

  #declare Height = Signed(0) + Offset;
  #for (K, 1, 2)
    #declare Height = Height + (Signed(K) + Offset) * Weight(K) * pow(Height, max(int(Factor * 1.4), 0));
  #end
  #declare Height = Height + 0.5 * (Signed(3) + Offset) * Weight(3) * Height;
  Print("f_hetero_mf", f_hetero_mf(X, Y, Z, 0.7, 2, 2.5, Offset, Factor * 1.4, Generator) - Height)

  #declare Height = 0;
  #declare Damping = 1;
  #for (K, 0, 3)
    #declare Signal = pow(Offset - abs(Signed(K)), 2) * Damping;
    #declare Height = Height + Signal * Weight(K);
    #declare Damping = min(max(Signal * Factor * 2, 0), 1);
  #end
  Print("f_ridged_mf", f_ridged_mf(X, Y, Z, 0.7, 2, 3.5, Offset, Factor * 2, Generator) - Height)

  #declare Sum = abs(Octave(0) - Factor) + 0.6 * abs(Octave(1) - Factor) + 0.09 * abs(Octave(2) - Factor);
  #declare Height = (Sum / 1.69 / max(Factor, 1 - Factor) - Offset) / max(Offset, 1 - Offset);
  Print("f_ridge", f_ridge(X, Y, Z, 2, 2.25, 0.6, Offset, Factor, Generator) - Height)
#end

