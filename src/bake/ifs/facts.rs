//! What `qfs info` says of a figure.

use serde_json::{Value, json};

use crate::scene::ifs::{Ifs, Method};

/// Names and values. Those that do not apply are left out.
pub fn facts(ifs: &Ifs) -> Vec<(&'static str, Value)> {
    let system = &ifs.system;
    let (probabilities, samples) = match ifs.method {
        Method::Random { samples, .. } => (Some(system.probabilities()), samples),
        _ => (None, None),
    };
    let facts = [
        ("algorithm", json!(ifs.algorithm())),
        ("space", json!(if ifs.is_flat() { "2-D" } else { "3-D" })),
        ("maps", json!(system.maps().len())),
        ("probabilities", json!(probabilities)),
        ("steps", json!(ifs.steps)),
        ("samples", json!(samples)),
        ("similarity_dimension", json!(system.similarity_dimension())),
    ];
    facts.into_iter().filter(|(_, value)| !value.is_null()).collect()
}
