//! The report of `arbora stats`.

use serde_json::{Value, json};

use super::arguments::StatsArgs;
use super::commands::draw;
use super::console::{self, CommandResult};
use crate::geometry::PlacedTree;

pub fn run(stats: &StatsArgs) -> CommandResult {
    let (plant, geometry) = draw(&stats.input)?;
    // Converts through decimal text, so that 0.1 does not become 0.10000000149011612.
    let widen = |value: f32| value.to_string().parse::<f64>().unwrap_or_default() + 0.0;
    let [min, max] = geometry.bounds().unwrap_or_default().map(|corner| corner.map(widen));
    let mut report = json!({
        "step": plant.step(),
        "modules": plant.modules(),
        "segments": geometry.segments().len(),
        "spheres": geometry.spheres().len(),
        "triangles": geometry.surfaces.triangle_count(0),
        "bounds": { "min": min, "max": max },
    });
    report[plant.size().unit] = plant.size().count.into();
    let spans = geometry.surfaces.stems().count();
    if spans > 0 {
        report["spans"] = spans.into();
    }
    if geometry.surfaces.organ_count() > 0 {
        report["organs"] = geometry.surfaces.organ_count().into();
    }
    if !geometry.measures.is_empty() {
        report["measures"] =
            geometry.measures.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
    }
    if !geometry.trees().is_empty() {
        let describe = |(probability, tree): (f64, &PlacedTree)| {
            let mut counts = json!({"probability": probability, "segments": tree.segments.len()});
            if spans > 0 {
                counts["spans"] = tree.stem_spans.into();
            }
            counts
        };
        report["trees"] = plant.probabilities().zip(geometry.trees()).map(describe).collect();
    }
    console::print(|out| {
        if stats.json {
            return writeln!(out, "{report}");
        }
        for (name, value) in report.as_object().into_iter().flatten() {
            match value {
                Value::Object(measures) if name == "measures" => measures
                    .iter()
                    .try_for_each(|(name, value)| writeln!(out, "{name:10} {value}"))?,
                Value::Object(_) => writeln!(out, "{name:10} {min:?} to {max:?}")?,
                Value::Array(trees) => writeln!(out, "{name:10} {}", trees.len())?,
                _ => writeln!(out, "{name:10} {value}")?,
            }
        }
        Ok(())
    })
}
