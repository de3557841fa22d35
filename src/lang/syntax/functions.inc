// The functions that POV-Ray scenes expect of this file.
#ifndef (Functions_Inc_Temp)
#declare Functions_Inc_Temp = version;
// POV-Ray's own file sets the version too, which chooses the noise of these patterns.
#version 3.5;

// Coordinates, solids, blobs and lattices.
#declare f_r = function(x, y, z) { internal(57) }
#declare f_th = function(x, y, z) { internal(69) }
#declare f_ph = function(x, y, z) { internal(47) }
#declare f_sphere = function(x, y, z, Radius) { internal(61) }
#declare f_ellipsoid = function(x, y, z, A, B, C) { internal(17) }
#declare f_superellipsoid = function(x, y, z, East, North) { internal(68) }
#declare f_torus = function(x, y, z, Major, Minor) { internal(70) }
#declare f_rounded_box = function(x, y, z, Radius, A, B, C) { internal(60) }
#declare f_poly4 = function(x, y, z, C0, C1, C2, C3, C4) { internal(51) }
#declare f_comma = function(x, y, z, Size) { internal(9) }
#declare f_blob = function(x, y, z, Gap, Strength1, Scale1, Strength2, Scale2) { internal(6) }
#declare f_blob2 = function(x, y, z, Gap, Decay, Strength, Threshold) { internal(7) }
#declare f_cross_ellipsoids = function(x, y, z, Eccentricity, Decay, Strength, Threshold) { internal(10) }
#declare f_isect_ellipsoids = function(x, y, z, Eccentricity, Decay, Strength, Threshold) { internal(32) }
#declare f_flange_cover = function(x, y, z, Eccentricity, Decay, Strength, Threshold) { internal(19) }
#declare f_spikes = function(x, y, z, Eccentricity, Decay, Strength, CoreDecay, Core) { internal(62) }
#declare f_spikes_2d = function(x, y, z, Height, FrequencyX, FrequencyZ, Decay) { internal(63) }
#declare f_quantum = function(x, y, z, Unused) { internal(53) }
#declare f_hex_x = function(x, y, z, Unused) { internal(27) }
#declare f_hex_y = function(x, y, z, Unused) { internal(28) }
#declare f_mesh1 = function(x, y, z, GapX, GapZ, Thinness, Amplitude, Flatness) { internal(40) }

// Tubes around the y axis. A `Section` of 0 is square, 1 round and 2 a diamond.
#declare f_helix1 = function(x, y, z, Strands, Twist, Minor, Major, Stretch, Section, Tilt) { internal(25) }
#declare f_helix2 = function(x, y, z, Unused1, Twist, Minor, Major, Unused2, Section, Unused3) { internal(26) }
#declare f_spiral = function(x, y, z, Gap, Thickness, Outer, Unused1, Unused2, Section) { internal(64) }
#declare f_helical_torus = function(x, y, z, Major, Loops, Strands, Depth, Thickness, Minor, Flatness, Grooves, GrooveBias, GrooveTwist) { internal(24) }
#declare f_polytubes = function(x, y, z, Count, C0, C1, C2, C3, C4) { internal(52) }

// Polynomials times `Strength`, kept within 10 of 0.
#declare f_bicorn = function(x, y, z, Strength, A) { internal(4) }
#declare f_bifolia = function(x, y, z, Strength, A) { internal(5) }
#declare f_boy_surface = function(x, y, z, Strength, Factor) { internal(8) }
#declare f_crossed_trough = function(x, y, z, Strength) { internal(11) }
#declare f_cubic_saddle = function(x, y, z, Strength) { internal(12) }
#declare f_cushion = function(x, y, z, Strength) { internal(13) }
#declare f_devils_curve = function(x, y, z, Strength) { internal(14) }
#declare f_dupin_cyclid = function(x, y, z, Strength, Major, Minor, Dx, Dy, Radius) { internal(16) }
#declare f_enneper = function(x, y, z, Strength) { internal(18) }
#declare f_folium_surface = function(x, y, z, Strength, A, B) { internal(20) }
#declare f_glob = function(x, y, z, Strength) { internal(22) }
#declare f_heart = function(x, y, z, Strength) { internal(23) }
#declare f_hunt_surface = function(x, y, z, Strength) { internal(30) }
#declare f_hyperbolic_torus = function(x, y, z, Strength, Major, Minor) { internal(31) }
#declare f_kampyle_of_eudoxus = function(x, y, z, Strength, A, B) { internal(33) }
#declare f_klein_bottle = function(x, y, z, Strength) { internal(35) }
#declare f_kummer_surface_v1 = function(x, y, z, Strength) { internal(36) }
#declare f_kummer_surface_v2 = function(x, y, z, Strength, A, B, C) { internal(37) }
#declare f_lemniscate_of_gerono = function(x, y, z, Strength) { internal(38) }
#declare f_mitre = function(x, y, z, Strength) { internal(41) }
#declare f_nodal_cubic = function(x, y, z, Strength) { internal(42) }
#declare f_odd = function(x, y, z, Strength) { internal(43) }
#declare f_ovals_of_cassini = function(x, y, z, Strength, A, B, C) { internal(44) }
#declare f_parabolic_torus = function(x, y, z, Strength, Major, Minor) { internal(46) }
#declare f_paraboloid = function(x, y, z, Strength) { internal(45) }
#declare f_pillow = function(x, y, z, Strength) { internal(48) }
#declare f_piriform = function(x, y, z, Strength) { internal(49) }
#declare f_quartic_cylinder = function(x, y, z, Strength, A, B) { internal(56) }
#declare f_quartic_paraboloid = function(x, y, z, Strength) { internal(54) }
#declare f_quartic_saddle = function(x, y, z, Strength) { internal(55) }
#declare f_steiners_roman = function(x, y, z, Strength) { internal(65) }
#declare f_strophoid = function(x, y, z, Strength, A, B, C) { internal(66) }
#declare f_torus2 = function(x, y, z, Strength, Major, Minor) { internal(71) }
#declare f_torus_gumdrop = function(x, y, z, Strength) { internal(72) }
#declare f_umbrella = function(x, y, z, Strength) { internal(73) }
#declare f_witch_of_agnesi = function(x, y, z, Strength, A) { internal(74) }

// Curves of the x-y plane. They are extruded along z; or if `Revolve` is positive, tilted by
// `Tilt` degrees, moved out by `Offset` and turned around y.
#declare f_algbr_cyl1 = function(x, y, z, Strength, Limit, Revolve, Offset, Tilt) { internal(0) }
#declare f_algbr_cyl2 = function(x, y, z, Strength, Limit, Revolve, Offset, Tilt) { internal(1) }
#declare f_algbr_cyl3 = function(x, y, z, Strength, Limit, Revolve, Offset, Tilt) { internal(2) }
#declare f_algbr_cyl4 = function(x, y, z, Strength, Limit, Revolve, Offset, Tilt) { internal(3) }
#declare f_devils_curve_2d = function(x, y, z, Strength, A, B, Revolve, Offset, Tilt) { internal(15) }
#declare f_folium_surface_2d = function(x, y, z, Strength, A, B, Revolve, Offset, Tilt) { internal(21) }
#declare f_kampyle_of_eudoxus_2d = function(x, y, z, Strength, A, B, Revolve, Offset, Tilt) { internal(34) }
#declare f_lemniscate_of_gerono_2d = function(x, y, z, Strength, A, B, Revolve, Offset, Tilt) { internal(39) }
#declare f_piriform_2d = function(x, y, z, Strength, A, B, C, Revolve, Offset, Tilt) { internal(50) }
#declare f_strophoid_2d = function(x, y, z, Strength, A, B, C, Revolve, Offset, Tilt) { internal(67) }
#declare f_witch_of_agnesi_2d = function(x, y, z, Strength, A, B, Revolve, Offset, Tilt) { internal(75) }

// Noise.
#declare f_noise3d = function(x, y, z) { internal(76) }
#declare f_snoise3d = function(x, y, z) { f_noise3d(x, y, z) * 2 - 1 }
#declare f_noise_generator = function(x, y, z, Generator) { internal(78) }
#declare f_hetero_mf = function(x, y, z, Hurst, Lacunarity, Octaves, Offset, Power, Generator) { internal(29) }
#declare f_ridged_mf = function(x, y, z, Hurst, Lacunarity, Octaves, Offset, Gain, Generator) { internal(59) }
#declare f_ridge = function(x, y, z, Lambda, Octaves, Omega, Offset, Crease, Generator) { internal(58) }

// Waveforms of x, with the amplitude y and the frequency z. Other names might be a scene's macros.
#declare f_sine_wave = function(x, y, z) { y * sin(pi * z * x) }
#declare f_scallop_wave = function(x, y, z) { abs(f_sine_wave(x, y, z)) }

// Patterns. `f_hexagon` gives a colour.
#declare f_agate = function { pattern { agate } }
#declare f_boxed = function { pattern { boxed } }
#declare f_bozo = function { pattern { bozo } }
#declare f_brick = function { pattern { brick } }
#declare f_bumps = function { pattern { bumps } }
#declare f_checker = function { pattern { checker } }
#declare f_crackle = function { pattern { crackle } }
#declare f_cylindrical = function { pattern { cylindrical } }
#declare f_dents = function { pattern { dents } }
#declare f_gradientX = function { pattern { gradient x } }
#declare f_gradientY = function { pattern { gradient y } }
#declare f_gradientZ = function { pattern { gradient z } }
#declare f_granite = function { pattern { granite } }
#declare f_leopard = function { pattern { leopard } }
#declare f_mandel = function { pattern { mandel 25 } }
#declare f_marble = function { pattern { marble } }
#declare f_onion = function { pattern { onion } }
#declare f_planar = function { pattern { planar } }
#declare f_radial = function { pattern { radial } }
#declare f_ripples = function { pattern { ripples } }
#declare f_spherical = function { pattern { spherical } }
#declare f_spiral1 = function { pattern { spiral1 2 } }
#declare f_spiral2 = function { pattern { spiral2 2 } }
#declare f_spotted = function { pattern { spotted } }
#declare f_waves = function { pattern { waves } }
#declare f_wood = function { pattern { wood } }
#declare f_wrinkles = function { pattern { wrinkles } }
#declare f_hexagon = function { pigment { hexagon rgb 0, rgb 0.5, rgb 1 } }

// The colour of a pigment at a point.
#macro eval_pigment(Sampled_Pigment, Sampled_Place)
  #local Sampled_Function = function { pigment { Sampled_Pigment } }
  #local Sampled_Point = Sampled_Place + <0, 0, 0>;
  (Sampled_Function(Sampled_Point.x, Sampled_Point.y, Sampled_Point.z))
#end

#version Functions_Inc_Temp;
#end
