//! The patterns `mandel` and `julia`: the escape-time algorithm for zⁿ + c and the magnet maps.
//!
//! A power takes two passes. `skip_ahead` does nearly all of the work, in rounds of steps with no
//! tests between them, and gives a lane the next point as soon as its orbit is within a round of its
//! end. `finish` then takes the last steps one by one, and colours the point. Both are in double
//! precision at any zoom: near the set's edge, single precision would change the picture.

use super::kernel::remainder;
use super::soa::{Scalars, Soa, Vectors};
use crate::scene::texture::{EscapeTime, RationalMap};
use crate::simd::{Complex, F64x16, Level, Mask, Real, Simd, dispatch};

/// An orbit of zⁿ + c that gets farther than 2 from the origin counts as escaped.
const ESCAPE_RADIUS_SQUARED: f64 = 4.0;
/// A magnet's orbit escapes when it gets farther than 100 from the origin, as in POV-Ray.
const MAGNET_ESCAPE_RADIUS_SQUARED: f64 = 1e4;
/// It also escapes when it comes within 0.01 of the attracting fixed point 1.
const MAGNET_CAPTURE_RADIUS_SQUARED: f64 = 1e-4;
/// So many orbits advance together, which hides the latency of each one's products.
const ORBITS: usize = 16;
/// The steps of a round. Longer rounds need fewer tests, but leave more to `finish`.
const ROUND_STEPS: u32 = 16;
/// An orbit's place is noted after so many rounds, which finds every cycle up to this length.
const ROUNDS_PER_CHECKPOINT: u32 = 64;

/// For each point: the real and imaginary parts of an iterate that has not escaped, and the steps
/// that led to it.
type Iterates = Soa<f64, 3>;

/// The pattern's values, for the points' x and y.
pub fn values(level: Level, fractal: &EscapeTime, points: &Vectors) -> Scalars {
    let mut iterates: Iterates = points.clone();
    iterates.column_mut(2).fill(0.0);
    // With a larger c an escaped orbit can come back, and `interior 1` needs every iterate.
    let escape_is_final = fractal.c.is_none_or(|c| c.norm_squared() <= ESCAPE_RADIUS_SQUARED);
    let may_skip = escape_is_final && fractal.interior.0 != 1 && fractal.iterations > ROUND_STEPS;
    match fractal.map {
        RationalMap::Power(exponent) if may_skip => {
            dispatch!(level, simd => skip_ahead(simd, fractal, exponent, &mut iterates));
        }
        RationalMap::Power(_) => {}
        _ if fractal.c.is_none() => iterates = Iterates::zeros(points.len()),
        _ => {}
    }

    let mut values = Scalars::zeros(points.len());
    dispatch!(level, simd => for row in (0..points.len()).step_by(ORBITS) {
        let point = points.load::<F64x16<_>>(simd, row);
        let iterate = iterates.load::<F64x16<_>>(simd, row);
        let c = match fractal.c {
            Some(c) => Complex::new(point.x.constant(c.x), point.x.constant(c.y)),
            None => Complex::new(point.x, point.y),
        };
        let in_batch = F64x16::mask(simd, (1 << (points.len() - row).min(ORBITS)) - 1);
        let z = Complex::new(iterate.x, iterate.y);
        values.store(row, finish(fractal, z, c, iterate.z, in_batch));
    });
    values
}

/// The orbits that `skip_ahead` is following, a lane for each.
#[derive(Default)]
#[repr(C, align(64))]
struct OrbitLanes {
    z: [[f64; ORBITS]; 2],
    c: [[f64; ORBITS]; 2],
    /// An earlier iterate. An orbit that meets it again, to the last bit, is in a cycle.
    checkpoint: [[f64; ORBITS]; 2],
    steps: [f64; ORBITS],
    rows: [usize; ORBITS],
}

/// Advances each iterate by as many whole rounds as it survives.
#[inline(always)]
fn skip_ahead<S: Simd>(simd: S, fractal: &EscapeTime, exponent: u32, iterates: &mut Iterates) {
    let all_steps = f64::from(fractal.iterations);
    // Then all that matters of an orbit that never escapes is that it does not.
    let has_plain_interior = fractal.interior.0 == 0;
    let has_known_parts = has_plain_interior && fractal.c.is_none() && exponent == 2;

    let mut orbits = OrbitLanes::default();
    let mut idle = u16::MAX;
    let mut next_row = 0;
    for round in 1_u32.. {
        while idle != 0 && next_row < iterates.len() {
            let [x, y, _] = iterates.get(next_row);
            if has_known_parts && in_cardioid_or_bulb(x, y) {
                iterates.set(next_row, [x, y, all_steps]);
            } else {
                let c = fractal.c.map_or([x, y], Into::into);
                orbits.start(idle.trailing_zeros() as usize % ORBITS, next_row, [x, y], c);
                idle &= idle - 1;
            }
            next_row += 1;
        }
        if idle == u16::MAX {
            return;
        }

        let (stopped, cycling) = orbits.advance(simd, exponent, all_steps);
        let cycling = if has_plain_interior { cycling & !stopped } else { 0 };
        let mut ended = (stopped | cycling) & !idle;
        idle |= ended;
        while ended != 0 {
            let lane = ended.trailing_zeros() as usize % ORBITS;
            let steps = if cycling >> lane & 1 == 1 { all_steps } else { orbits.steps[lane] };
            iterates.set(orbits.rows[lane], [orbits.z[0][lane], orbits.z[1][lane], steps]);
            ended &= ended - 1;
        }
        if round % ROUNDS_PER_CHECKPOINT == 0 {
            orbits.checkpoint = orbits.z;
        }
    }
}

impl OrbitLanes {
    #[inline(always)]
    fn start(&mut self, lane: usize, row: usize, z: [f64; 2], c: [f64; 2]) {
        for part in 0..2 {
            self.z[part][lane] = z[part];
            self.c[part][lane] = c[part];
            self.checkpoint[part][lane] = z[part];
        }
        self.steps[lane] = 0.0;
        self.rows[lane] = row;
    }

    /// Takes one round. Returns the lanes that stay where they were, since they would escape or run
    /// out of steps, and those that have met their checkpoints.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, exponent: u32, all_steps: f64) -> (u16, u16) {
        let c = load(simd, &self.c);
        let mut z = load(simd, &self.z);
        if exponent == 2 {
            for _ in 0..ROUND_STEPS {
                z = square_plus(z, c);
            }
        } else {
            for _ in 0..ROUND_STEPS {
                z = power_plus(z, exponent, c);
            }
        }

        // An orbit that has overflowed is not a number, and fails this test too.
        let steps = F64x16::load(simd, &self.steps) + f64::from(ROUND_STEPS);
        let survives = z.norm_squared().le(ESCAPE_RADIUS_SQUARED) & steps.le(all_steps);
        z.re.store_where(survives, &mut self.z[0]);
        z.im.store_where(survives, &mut self.z[1]);
        steps.store_where(survives, &mut self.steps);

        let checkpoint = load(simd, &self.checkpoint);
        let gap = (z.re - checkpoint.re).abs() + (z.im - checkpoint.im).abs();
        (!survives.bits() as u16, gap.le(0.0).bits() as u16)
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [re, im]: &[[f64; ORBITS]; 2]) -> Complex<F64x16<S>> {
    Complex::new(F64x16::load(simd, re), F64x16::load(simd, im))
}

/// Whether c lies in one of the Mandelbrot set's two largest parts, whose orbits are drawn to a
/// fixed point or to a cycle of two.
#[inline(always)]
fn in_cardioid_or_bulb(x: f64, y: f64) -> bool {
    let from_cusp = x - 0.25;
    let squared = from_cusp * from_cusp + y * y;
    squared * (squared + from_cusp) < 0.25 * y * y || (x + 1.0) * (x + 1.0) + y * y < 0.0625
}

#[inline(always)]
fn square_plus<V: Real>(z: Complex<V>, c: Complex<V>) -> Complex<V> {
    Complex::new(z.re.mul_add(z.re, (-z.im).mul_add(z.im, c.re)), (z.re + z.re).mul_add(z.im, c.im))
}

/// By squaring and multiplying, from the exponent's highest bit down.
#[inline(always)]
fn power_plus<V: Real>(z: Complex<V>, exponent: u32, c: Complex<V>) -> Complex<V> {
    let mut power = z;
    for bit in (0..exponent.ilog2()).rev() {
        power = power.squared();
        if exponent >> bit & 1 == 1 {
            power = power * z;
        }
    }
    power + c
}

/// The two renormalisation maps of Yang and Lee's theory of magnets (Peitgen and Richter, "The
/// Beauty of Fractals", 1986).
#[inline(always)]
fn magnet<V: Real>(is_first: bool, z: Complex<V>, c: Complex<V>) -> Complex<V> {
    let less_one = plus_real(c, -1.0);
    let less_two = plus_real(c, -2.0);
    let (numerator, denominator) = if is_first {
        (z.squared() + less_one, z + z + less_two)
    } else {
        let three = z.re.constant(3.0);
        let product = less_one * less_two;
        let numerator = (z.squared() + less_one.scaled(three)) * z + product;
        (numerator, (z + less_two).scaled(three) * z + plus_real(product, 1.0))
    };
    (numerator * denominator.recip()).squared()
}

#[inline(always)]
fn plus_real<V: Real>(z: Complex<V>, real: f64) -> Complex<V> {
    Complex::new(z.re + real, z.im)
}

/// Follows the orbits in `lanes` from `z` to their ends, and returns their values.
#[inline(always)]
fn finish<V: Real>(
    fractal: &EscapeTime,
    mut z: Complex<V>,
    c: Complex<V>,
    mut steps: V,
    lanes: V::Mask,
) -> V {
    let all_steps = f64::from(fractal.iterations);
    let is_magnet = !matches!(fractal.map, RationalMap::Power(_));
    let mut least_norm_squared = match fractal.c {
        // The 0 that all these orbits start from does not count.
        None if is_magnet => z.re.constant(f64::INFINITY),
        _ => z.norm_squared(),
    };
    let mut running = lanes & steps.lt(all_steps);
    while running.any() {
        let next = match fractal.map {
            RationalMap::Power(2) => square_plus(z, c),
            RationalMap::Power(exponent) => power_plus(z, exponent, c),
            map => magnet(map == RationalMap::Magnet1, z, c),
        };
        z = Complex::new(V::select(running, next.re, z.re), V::select(running, next.im, z.im));
        let norm_squared = z.norm_squared();
        least_norm_squared = least_norm_squared.min(norm_squared);
        let stays = if is_magnet {
            let is_free = plus_real(z, -1.0).norm_squared().ge(MAGNET_CAPTURE_RADIUS_SQUARED);
            is_free & norm_squared.le(MAGNET_ESCAPE_RADIUS_SQUARED)
        } else {
            norm_squared.le(ESCAPE_RADIUS_SQUARED)
        };
        // The step that escapes is not counted.
        running = running & stays;
        steps = steps + steps.constant(1.0).only(running);
        running = running & steps.lt(all_steps);
    }

    let (method, factor) = fractal.exterior;
    let exterior = match method {
        1 => steps / steps.constant(all_steps),
        7 => remainder(steps, whole_part(factor).max(1.0)) / steps.constant(factor),
        8 => remainder(steps, (whole_part(factor) + 1.0).abs()) / steps.constant(factor),
        _ => of_last_iterate(method, z) * factor,
    };
    let (method, factor) = fractal.interior;
    let interior = if method == 1 { least_norm_squared.sqrt() } else { of_last_iterate(method, z) };
    V::select(steps.lt(all_steps), exterior, interior * factor)
}

#[inline(always)]
fn whole_part(x: f64) -> f64 {
    x as i64 as f64
}

/// The colouring methods that POV-Ray's `exterior` and `interior` share, by their numbers.
#[inline(always)]
fn of_last_iterate<V: Real>(method: u8, z: Complex<V>) -> V {
    match method {
        0 => z.re.constant(1.0),
        2 => z.re,
        3 => z.im,
        4 => z.re * z.re,
        5 => z.im * z.im,
        _ => z.norm_squared().sqrt(),
    }
}
