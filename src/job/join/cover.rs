//! Whether regions cover a picture exactly once.

use super::part::PartFile;
use crate::job::failure::Failure;
use crate::scene::Region;

/// The first column past `region`.
fn right(region: Region) -> u32 {
    region.x + region.width
}

/// The first row past `region`.
pub fn bottom(region: Region) -> u32 {
    region.y + region.height
}

/// The least rectangle that holds all of `parts`, of which there is at least one.
pub fn bounding_region(parts: &[PartFile]) -> Region {
    parts.iter().fold(parts[0].region, |all, PartFile { region, .. }| {
        let x = all.x.min(region.x);
        let y = all.y.min(region.y);
        let width = right(all).max(right(*region)) - x;
        let height = bottom(all).max(bottom(*region)) - y;
        Region { x, y, width, height }
    })
}

/// Sorts `parts`, which lie inside `whole`, from left to right, and names the first overlap or gap.
pub fn check(parts: &mut [PartFile], whole: Region, frame: Option<u32>) -> Result<(), Failure> {
    parts.sort_by_key(|part| part.region.x);
    let regions: Vec<_> = parts.iter().map(|part| part.region).collect();
    let of_frame = frame.map_or(String::new(), |number| format!(" of frame {number}"));
    Err(Failure::Input(match first_fault(&regions, whole) {
        None => return Ok(()),
        Some(CoverFault::Overlap(first, second)) => {
            let first = parts[first].path.display();
            let second = parts[second].path.display();
            format!("{first} and {second} overlap: both hold the same pixels{of_frame}")
        }
        Some(CoverFault::Gap(Region { x, y, width, height })) => {
            let region = format!("{x},{y},{width},{height}");
            format!("the region {region}{of_frame} is missing\nrender it with --region {region}")
        }
    }))
}

/// A way in which regions fail to cover a picture exactly once.
#[derive(Debug, PartialEq)]
enum CoverFault {
    /// The indices of two regions that share pixels.
    Overlap(usize, usize),
    /// A rectangle that no region covers.
    Gap(Region),
}

/// A sweep from the top down, over each row in which a region starts or one has just ended.
/// `regions` are sorted from left to right.
fn first_fault(regions: &[Region], whole: Region) -> Option<CoverFault> {
    let mut rows: Vec<_> = regions.iter().flat_map(|&region| [region.y, bottom(region)]).collect();
    rows.push(whole.y);
    rows.sort_unstable();
    rows.dedup();
    rows.retain(|&y| y < bottom(whole));
    rows.into_iter().find_map(|y| fault_in_row(regions, whole, y))
}

/// The leftmost overlap or gap in row `y`.
fn fault_in_row(regions: &[Region], whole: Region, y: u32) -> Option<CoverFault> {
    // A gap goes down to the first region below it.
    let gap = |x: u32, end: u32| {
        let is_below = |other: &&Region| other.y > y && other.x < end && right(**other) > x;
        let floor = regions.iter().filter(is_below).map(|other| other.y).min();
        let height = floor.unwrap_or(bottom(whole)) - y;
        CoverFault::Gap(Region { x, y, width: end - x, height })
    };
    let mut covered_to = whole.x;
    let mut previous = 0;
    for (index, &region) in regions.iter().enumerate() {
        if !(region.y..bottom(region)).contains(&y) {
            continue;
        }
        if region.x < covered_to {
            return Some(CoverFault::Overlap(previous, index));
        }
        if region.x > covered_to {
            return Some(gap(covered_to, region.x));
        }
        covered_to = right(region);
        previous = index;
    }
    (covered_to < right(whole)).then(|| gap(covered_to, right(whole)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn region([x, y, width, height]: [u32; 4]) -> Region {
        Region { x, y, width, height }
    }

    #[test]
    fn any_region_that_is_left_out_or_repeated_is_named() {
        let whole = region([0, 0, 9, 9]);
        // Four arms around a middle, which no straight cut can separate.
        let pinwheel =
            [[0, 0, 6, 3], [0, 3, 3, 6], [3, 3, 3, 3], [3, 6, 6, 3], [6, 0, 3, 6]].map(region);
        assert_eq!(first_fault(&pinwheel, whole), None);
        for index in 0..pinwheel.len() {
            let mut fewer = pinwheel.to_vec();
            let mut more = pinwheel.to_vec();
            let missing = fewer.remove(index);
            more.insert(index, missing);
            assert_eq!(first_fault(&fewer, whole), Some(CoverFault::Gap(missing)));
            assert_eq!(first_fault(&more, whole), Some(CoverFault::Overlap(index, index + 1)));
        }
    }
}
