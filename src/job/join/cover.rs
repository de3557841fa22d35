//! Whether regions cover a picture exactly once.

use super::part::Part;
use crate::job::Failure;
use crate::scene::Region;

fn right(region: Region) -> u32 {
    region.x + region.width
}

pub fn bottom(region: Region) -> u32 {
    region.y + region.height
}

/// The least rectangle that holds all of `parts`, of which there is at least one.
pub fn around(parts: &[Part]) -> Region {
    parts.iter().fold(parts[0].region, |all, Part { region, .. }| {
        let (x, y) = (all.x.min(region.x), all.y.min(region.y));
        let (width, height) =
            (right(all).max(right(*region)) - x, bottom(all).max(bottom(*region)) - y);
        Region { x, y, width, height }
    })
}

/// Sorts `parts`, which lie inside `whole`, from left to right, and names the first overlap or gap.
pub fn check(parts: &mut [Part], whole: Region, frame: Option<u32>) -> Result<(), Failure> {
    parts.sort_by_key(|part| part.region.x);
    let regions: Vec<_> = parts.iter().map(|part| part.region).collect();
    let of_frame = frame.map_or(String::new(), |number| format!(" of frame {number}"));
    Err(Failure::Input(match first_fault(&regions, whole) {
        None => return Ok(()),
        Some(Fault::Overlap(first, second)) => {
            let (first, second) = (parts[first].path.display(), parts[second].path.display());
            format!("{first} and {second} overlap: both hold the same pixels{of_frame}")
        }
        Some(Fault::Gap(Region { x, y, width, height })) => {
            let region = format!("{x},{y},{width},{height}");
            format!("the region {region}{of_frame} is missing\nrender it with --region {region}")
        }
    }))
}

#[derive(Debug, PartialEq)]
enum Fault {
    Overlap(usize, usize),
    Gap(Region),
}

/// Goes along each row in which a region starts or one has just ended.
fn first_fault(regions: &[Region], whole: Region) -> Option<Fault> {
    let mut rows: Vec<_> = regions.iter().flat_map(|&region| [region.y, bottom(region)]).collect();
    rows.push(whole.y);
    rows.sort_unstable();
    rows.dedup();
    rows.into_iter().filter(|&y| y < bottom(whole)).find_map(|y| {
        let gap = |x: u32, end: u32| {
            let below =
                regions.iter().filter(|other| other.y > y && other.x < end && right(**other) > x);
            let height = below.map(|other| other.y).min().unwrap_or(bottom(whole)) - y;
            Fault::Gap(Region { x, y, width: end - x, height })
        };
        let (mut x, mut previous) = (whole.x, 0);
        for (index, &region) in regions.iter().enumerate() {
            if !(region.y..bottom(region)).contains(&y) {
                continue;
            }
            if region.x != x {
                return Some(if region.x < x {
                    Fault::Overlap(previous, index)
                } else {
                    gap(x, region.x)
                });
            }
            (x, previous) = (right(region), index);
        }
        (x < right(whole)).then(|| gap(x, right(whole)))
    })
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
            let (mut fewer, mut more) = (pinwheel.to_vec(), pinwheel.to_vec());
            let missing = fewer.remove(index);
            more.insert(index, missing);
            assert_eq!(first_fault(&fewer, whole), Some(Fault::Gap(missing)));
            assert_eq!(first_fault(&more, whole), Some(Fault::Overlap(index, index + 1)));
        }
    }
}
