//! Sequences of maps that share out a system's points about evenly.

use super::affine::Affine;
use super::system::System;

/// Words are lengthened until none is likelier than this.
const MAX_PROBABILITY: f64 = 1.0 / 24.0;
/// Or until there are this many, where one map is all but certain.
const MAX_WORDS: usize = 256;

/// A sequence of maps, as their product.
#[derive(Clone, Copy, Debug)]
pub struct MapWord {
    pub map: Affine,
    /// That of a point's last maps being these.
    pub probability: f64,
}

impl MapWord {
    /// The sequence of no maps.
    pub const EMPTY: Self = Self { map: Affine::IDENTITY, probability: 1.0 };
}

/// Words of which every point of the chaos game has exactly one as its last maps, the likeliest
/// first. As in Tunstall's code, the likeliest word is replaced by its continuations in turn.
pub fn tunstall_code(system: &System) -> Vec<MapWord> {
    let mut words = vec![MapWord::EMPTY];
    for _ in 0..MAX_WORDS {
        if words[0].probability <= MAX_PROBABILITY || words.len() >= MAX_WORDS {
            break;
        }
        let likeliest = words.swap_remove(0);
        for (map, &probability) in system.maps().iter().zip(system.probabilities()) {
            if probability > 0.0 {
                let probability = likeliest.probability * probability;
                words.push(MapWord { map: likeliest.map.after(map), probability });
            }
        }
        words.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    }
    words
}
