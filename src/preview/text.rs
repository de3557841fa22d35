//! Writes what the viewer has found as scene text.

use super::pose::Pose;
use crate::math::Vec3;
use crate::scene::{FocalBlur, Projection};

/// As many digits as it takes to read back the same number.
pub fn exact(components: &[f64]) -> String {
    // Adding zero turns -0 into 0.
    joined(components.iter().map(|component| (component + 0.0).to_string()).collect())
}

/// With at most `decimals` digits after the point.
pub fn rounded(components: &[f64], decimals: usize) -> String {
    let round = |component: &f64| format!("{component:.decimals$}").parse().unwrap_or(*component);
    exact(&components.iter().map(round).collect::<Vec<f64>>())
}

/// A number, or a vector of several.
fn joined(components: Vec<String>) -> String {
    match &components[..] {
        [one] => one.clone(),
        all => format!("<{}>", all.join(", ")),
    }
}

/// A camera that gives this view in a `.qfs` or a `.pov` file, with square pixels at any size.
pub fn camera(pose: &Pose, blur: Option<FocalBlur>) -> String {
    let camera = pose.camera(blur);
    // Enough to place it within a hundred-thousandth of the picture, however deep the zoom.
    let decimals = (5.0 - pose.height().log10()).ceil().max(0.0) as usize;
    let length = |length: f64| rounded(&[length], decimals);
    let point = |point: Vec3| rounded(point.as_slice(), decimals);
    let is_mirrored = camera.up.cross(&camera.direction).dot(&camera.right) < 0.0;
    let right =
        format!("right {}x * image_width / image_height", if is_mirrored { "-" } else { "" });

    let mut items = match camera.projection {
        Projection::Perspective => {
            let focal_length = camera.direction.norm() / camera.up.norm();
            vec![right, format!("direction z * {}", rounded(&[focal_length], 5))]
        }
        Projection::Orthographic => {
            let height = length(pose.height());
            vec!["orthographic".into(), format!("{right} * {height}"), format!("up y * {height}")]
        }
    };
    items.push(format!("location {}", point(camera.location)));
    if pose.sky() != Vec3::y() {
        items.push(format!("sky {}", rounded(pose.sky().as_slice(), 6)));
    }
    items.push(format!("look_at {}", point(pose.pivot())));
    if let Some(FocalBlur { aperture, distance, samples, .. }) = camera.blur {
        let sharp = point(camera.location + camera.direction.normalize() * distance);
        let aperture = length(aperture);
        items.push(format!("aperture {aperture} focal_point {sharp} blur_samples {samples}"));
    }
    block("camera", &items)
}

/// A block with one item to a line.
pub fn block(word: &str, items: &[String]) -> String {
    format!("{word} {{\n  {}\n}}\n", items.join("\n  "))
}
