//! Bakes the textures of a frame's quantum fractals, sampling each distinct histogram once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::histogram::{HistogramSpec, resolution};
use super::mipmap::ToneMipmap;
use super::texture::{BakedTextures, DensityTexture};
use crate::bake::context::BakeContext;
use crate::bake::error::BakeError;
use crate::bake::ramp::ColorRamp;
use crate::bake::state::InstanceState;
use crate::fractal::density::{MAX_CELLS, Tone};
use crate::scene::View;
use crate::scene::quantum::Quantum;

/// The resolution that each of a frame's fractals needs.
#[derive(Default)]
pub struct BakeRequests<'a> {
    by_address: FxHashMap<*const Quantum, (&'a Quantum, u32)>,
}

/// The histograms of the last frame.
#[derive(Default)]
pub struct HistogramCache {
    entries: Vec<CachedHistogram>,
}

/// A histogram, with its mipmap under each tone curve that has been asked for.
struct CachedHistogram {
    spec: HistogramSpec,
    hits: Vec<f32>,
    mipmaps: Vec<(Tone, Arc<ToneMipmap>)>,
}

impl<'a> BakeRequests<'a> {
    /// Asks for a texture that is fine enough for this instance, if any ray sees it.
    pub fn add(&mut self, quantum: &'a Quantum, state: &InstanceState, view: &View) {
        let visibility = state.visibility;
        if visibility.image || visibility.reflection || visibility.shadow {
            let (_, finest) = self.by_address.entry(quantum).or_insert((quantum, 0));
            *finest = resolution(quantum, state, view).max(*finest);
        }
    }

    /// Samples what `cache` lacks, and leaves in it just what this frame uses.
    pub fn bake(
        self,
        context: BakeContext,
        cache: &mut HistogramCache,
    ) -> Result<BakedTextures, BakeError> {
        let groups = self.grouped_by_histogram(context);
        let cells = groups.iter().map(|(spec, _)| spec.grid.cell_count()).sum();
        if cells > MAX_CELLS {
            return Err(BakeError::TooManyCells(cells));
        }

        cache.entries.retain(|entry| groups.iter().any(|(spec, _)| *spec == entry.spec));
        let mut textures = BakedTextures::default();
        for (spec, fractals) in groups {
            let Some(histogram) = cache.get_or_sample(spec, context) else { break };
            for quantum in fractals {
                let ramp = ColorRamp::new(&quantum.palette, context.gamma);
                textures.insert(quantum, DensityTexture::new(histogram.mipmap(quantum.tone), ramp));
            }
        }
        Ok(textures)
    }

    /// Fractals that differ only in tone or palette share a histogram.
    fn grouped_by_histogram(self, context: BakeContext) -> Vec<(HistogramSpec, Vec<&'a Quantum>)> {
        let mut groups: Vec<(HistogramSpec, Vec<&Quantum>)> = Vec::new();
        for (quantum, resolution) in self.by_address.into_values() {
            let spec = HistogramSpec::for_texture(quantum, resolution, context);
            match groups.iter_mut().find(|(known, _)| *known == spec) {
                Some((_, fractals)) => fractals.push(quantum),
                None => groups.push((spec, vec![quantum])),
            }
        }
        groups
    }
}

impl HistogramCache {
    /// `None` if sampling was cancelled, since an incomplete histogram must not be kept.
    fn get_or_sample(
        &mut self,
        spec: HistogramSpec,
        context: BakeContext,
    ) -> Option<&mut CachedHistogram> {
        if let Some(index) = self.entries.iter().position(|entry| entry.spec == spec) {
            return Some(&mut self.entries[index]);
        }
        let hits = spec.hits(context);
        if context.is_cancelled() {
            return None;
        }
        self.entries.push(CachedHistogram { spec, hits, mipmaps: Vec::new() });
        self.entries.last_mut()
    }
}

impl CachedHistogram {
    fn mipmap(&mut self, tone: Tone) -> Arc<ToneMipmap> {
        if let Some((_, mipmap)) = self.mipmaps.iter().find(|(known, _)| *known == tone) {
            return mipmap.clone();
        }
        let mipmap = Arc::new(ToneMipmap::new(self.spec.grid, &self.hits, tone));
        self.mipmaps.push((tone, mipmap.clone()));
        mipmap
    }
}
