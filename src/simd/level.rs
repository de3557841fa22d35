//! Which vector instructions to use.

use std::fmt;
use std::str::FromStr;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Level(fearless_simd::Level);

/// Runs `$work` compiled for `$level`, with `$simd` as the proof of its instructions.
///
/// Everything that `$work` calls has to be `#[inline(always)]`, or wrap its body in
/// `simd.vectorize`, to be compiled for them too.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {{
        // SSE4.2 is left out: it is hardly faster than the baseline, and takes as long to compile.
        let token = $level.token();
        if let Some(avx512) = token.as_avx512() {
            $crate::simd::vectorized!(avx512, $simd => $work)
        } else if let Some(avx2) = token.as_avx2() {
            $crate::simd::vectorized!(avx2, $simd => $work)
        } else if let Some(sse2) = token.as_sse2() {
            $crate::simd::vectorized!(sse2, $simd => $work)
        } else {
            unreachable!("SSE2 is part of x86-64")
        }
    }};
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {
        fearless_simd::dispatch!($level.token(), $simd => $work)
    };
}
pub(crate) use dispatch;

/// One arm of `dispatch!`: `$work` as a function that is compiled for `$token`'s instructions.
#[cfg(target_arch = "x86_64")]
macro_rules! vectorized {
    ($token:expr, $simd:pat => $work:expr) => {{
        let token = $token;
        let $simd = token;
        fearless_simd::Simd::vectorize(
            token,
            #[inline(always)]
            || $work,
        )
    }};
}
#[cfg(target_arch = "x86_64")]
pub(crate) use vectorized;

/// Runs `$work` with the instructions that need no check, for scalar callers of a kernel.
macro_rules! at_baseline {
    ($simd:pat => $work:expr) => {{
        let level = fearless_simd::Level::baseline();
        #[cfg(target_arch = "x86_64")]
        let result = {
            let $simd = level.as_sse2().expect("SSE2 is part of x86-64");
            $work
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $work);
        result
    }};
}
pub(crate) use at_baseline;

/// The name of a level that does not exist, or that this processor lacks.
#[derive(Debug, thiserror::Error)]
#[error("`{asked}` is not a SIMD level of this processor, which has: auto, {offered}")]
pub struct UnknownLevel {
    asked: String,
    offered: String,
}

impl Level {
    pub fn best() -> Self {
        Self(fearless_simd::Level::new())
    }

    /// The instructions that every processor of this architecture has.
    pub fn baseline() -> Self {
        Self(fearless_simd::Level::baseline())
    }

    /// Every level of this processor, the best first.
    pub fn all() -> Vec<Self> {
        let best = fearless_simd::Level::new();
        let mut levels = vec![Self(best)];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            use fearless_simd::Simd;
            levels.extend(best.as_avx2().map(|simd| Self(simd.level())));
        }
        levels.push(Self::baseline());
        levels.dedup();
        levels
    }

    /// The word for it on the command line.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fearless_simd::Level::Avx512(_) => "avx512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fearless_simd::Level::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            fearless_simd::Level::Neon(_) => "neon",
            _ => "baseline",
        }
    }

    pub(crate) fn token(self) -> fearless_simd::Level {
        self.0
    }
}

impl PartialEq for Level {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Level {
    type Err = UnknownLevel;

    fn from_str(name: &str) -> Result<Self, UnknownLevel> {
        let all = Self::all();
        match name.to_ascii_lowercase().as_str() {
            "auto" => Ok(Self::best()),
            "baseline" => Ok(Self::baseline()),
            lower => all.iter().copied().find(|level| level.name() == lower).ok_or_else(|| {
                let offered = all.iter().map(|level| level.name()).collect::<Vec<_>>().join(", ");
                UnknownLevel { asked: name.to_owned(), offered }
            }),
        }
    }
}
