//! Walker's alias method, which draws from a discrete distribution in constant time.

/// The alias table of probabilities that sum to 1, by Vose's construction.
///
/// A draw picks a row uniformly. The row holds the chance of taking its own number, and the bits of
/// the number to take otherwise.
pub fn alias_table(probabilities: &[f64]) -> Vec<[f32; 2]> {
    let row = |chance: f64, alias: usize| [chance as f32, f32::from_bits(alias as u32)];
    let count = probabilities.len();
    let mut rows: Vec<_> = (0..count).map(|own| row(1.0, own)).collect();

    // What is left to place of each probability, in units of one row.
    let mut remaining: Vec<f64> = probabilities.iter().map(|p| p * count as f64).collect();
    let (mut small, mut large): (Vec<usize>, Vec<usize>) =
        (0..count).partition(|&number| remaining[number] < 1.0);
    while let (Some(own), Some(&alias)) = (small.pop(), large.last()) {
        rows[own] = row(remaining[own], alias);
        remaining[alias] -= 1.0 - remaining[own];
        if remaining[alias] < 1.0 {
            small.extend(large.pop());
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::alias_table;

    #[test]
    fn the_alias_table_keeps_every_probability() {
        let wanted = [0.01, 0.85, 0.0, 0.07, 0.07];
        let mut given = [0.0; 5];
        for (own, [chance, alias]) in alias_table(&wanted).into_iter().enumerate() {
            given[own] += f64::from(chance) / 5.0;
            given[alias.to_bits() as usize] += f64::from(1.0 - chance) / 5.0;
        }
        assert!(wanted.iter().zip(given).all(|(p, q)| (p - q).abs() < 1e-7), "{given:?}");
    }
}
