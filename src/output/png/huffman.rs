//! Huffman codes as deflate defines them (RFC 1951, section 3.2.2).

/// A symbol's bits, the first to be sent in the lowest place.
#[derive(Clone, Copy, Default)]
pub struct HuffmanCode {
    pub bits: u16,
    pub length: u8,
}

/// A complete code that gives every symbol, even one never counted, at most `longest` bits.
pub fn codes<const N: usize>(counts: &[u32; N], longest: u8) -> [HuffmanCode; N] {
    // Raising the rarest symbols' weights makes the tree shallower, and costs next to nothing.
    let total: u64 = counts.iter().copied().map(u64::from).sum();
    let mut floor = (total >> (longest - 1)).max(1);
    loop {
        let lengths = depths(counts.map(|count| u64::from(count).max(floor)));
        if lengths.iter().all(|&length| length <= longest) {
            return canonical(lengths);
        }
        floor *= 2;
    }
}

/// Each leaf's depth in a Huffman tree. Branches are made in order of weight, so the two lightest
/// nodes are always at the front of the leaves or of the branches.
fn depths<const N: usize>(weights: [u64; N]) -> [u8; N] {
    let mut order: [usize; N] = std::array::from_fn(|symbol| symbol);
    order.sort_by_key(|&symbol| weights[symbol]);
    let mut nodes: Vec<u64> = order.iter().map(|&symbol| weights[symbol]).collect();
    let mut parents = vec![0; 2 * N - 2];
    let mut leaf = 0;
    let mut branch = N;
    for parent in N..2 * N - 1 {
        let mut weight = 0;
        for _ in 0..2 {
            let leaf_is_lighter = leaf < N && (branch == parent || nodes[leaf] <= nodes[branch]);
            let front = if leaf_is_lighter { &mut leaf } else { &mut branch };
            weight += nodes[*front];
            parents[*front] = parent;
            *front += 1;
        }
        nodes.push(weight);
    }
    let mut node_depths = vec![0; 2 * N - 1];
    for (node, &parent) in parents.iter().enumerate().rev() {
        node_depths[node] = node_depths[parent] + 1;
    }
    let mut depths = [0; N];
    for (&symbol, depth) in order.iter().zip(node_depths) {
        depths[symbol] = depth;
    }
    depths
}

/// The codes that a decoder derives from their lengths alone.
fn canonical<const N: usize>(lengths: [u8; N]) -> [HuffmanCode; N] {
    let mut next = [0u32; 17];
    for length in lengths {
        next[usize::from(length) + 1] += 2;
    }
    for length in 1..next.len() {
        next[length] += 2 * next[length - 1];
    }
    lengths.map(|length| {
        let code = next[usize::from(length)];
        next[usize::from(length)] += 1;
        HuffmanCode { bits: (code.reverse_bits() >> (32 - length)) as u16, length }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_of_the_rfc_gets_its_codes() {
        let sent = canonical([3, 3, 3, 3, 3, 2, 4, 4])
            .map(|code| code.bits.reverse_bits() >> (16 - code.length));
        assert_eq!(sent, [0b010, 0b011, 0b100, 0b101, 0b110, 0b00, 0b1110, 0b1111]);
    }

    #[test]
    fn the_most_lopsided_counts_still_give_a_short_complete_code() {
        let doubling: [u32; 31] = std::array::from_fn(|symbol| 1 << symbol);
        let codes = codes(&doubling, 7);
        assert_eq!(codes.iter().map(|code| 1 << (7 - code.length)).sum::<u32>(), 1 << 7);
        assert!(codes[30].length <= 2);
    }
}
