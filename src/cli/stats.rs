//! The report of `arbora stats`.

use num_bigint::BigUint;
use serde_json::json;

use super::arguments::StatsArgs;
use super::commands::draw;
use super::console::{self, CommandResult};
use crate::geometry::{Counts, ForestLayout};

/// One entry of the report. Its JSON is text, since a count may have more digits than a JSON value holds.
struct Entry {
    name: &'static str,
    json: String,
    /// Its lines in the plain report, each as a name and a value.
    lines: Vec<(String, String)>,
}

impl Entry {
    fn new(name: &'static str, json: impl ToString, text: impl ToString) -> Self {
        Self { name, json: json.to_string(), lines: vec![(name.to_owned(), text.to_string())] }
    }

    fn count(name: &'static str, count: &BigUint) -> Self {
        Self::new(name, count, count)
    }
}

pub fn run(stats: &StatsArgs) -> CommandResult {
    let (plant, geometry) = draw(&stats.input)?;
    // Converts through decimal text, so that 0.1 does not become 0.10000000149011612.
    let widen = |value: f32| value.to_string().parse::<f64>().unwrap_or_default() + 0.0;
    let [min, max] = geometry.bounds().unwrap_or_default().map(|corner| corner.map(widen));
    let totals = plant.totals(&geometry);
    let Counts { segments, spans, spheres, organs, triangles } = &geometry.counts();
    let mut report = vec![
        Entry::count("step", &plant.step().into()),
        Entry::count("modules", &totals[0]),
        Entry::count("segments", segments),
        Entry::count("spheres", spheres),
        Entry::count("triangles", triangles),
        Entry::new("bounds", json!({ "min": min, "max": max }), format!("{min:?} to {max:?}")),
    ];
    report.extend(totals.iter().skip(1).map(|(unit, count)| Entry::count(unit, count)));
    let optional = [("spans", spans), ("organs", organs)].into_iter();
    let present = optional.filter(|(_, count)| **count > BigUint::ZERO);
    report.extend(present.map(|(name, count)| Entry::count(name, count)));
    if !geometry.measures.is_empty() {
        let measures = geometry.measures.iter().map(|(name, value)| (name.clone(), json!(value)));
        let lines = measures.clone().map(|(name, value)| (name, value.to_string())).collect();
        let json = measures.collect::<serde_json::Value>().to_string();
        report.push(Entry { name: "measures", json, lines });
    }
    if let Some(forest) = &geometry.forest {
        let count = forest.trees.len();
        let probabilities = match plant.tree_count() {
            grown if grown == count => plant.probabilities().collect(),
            _ => vec![1.0 / count as f64; count],
        };
        report.push(Entry::new(
            "trees",
            trees(forest, &probabilities, *spans > BigUint::ZERO),
            count,
        ));
    }
    console::print(|out| {
        if stats.json {
            let entries: Vec<String> = report
                .iter()
                .map(|Entry { name, json, .. }| format!(r#""{name}":{json}"#))
                .collect();
            return writeln!(out, "{{{}}}", entries.join(","));
        }
        let mut lines = report.iter().flat_map(|entry| &entry.lines);
        lines.try_for_each(|(name, value)| writeln!(out, "{name:10} {value}"))
    })
}

/// Returns the JSON array that describes each tree.
fn trees(forest: &ForestLayout, probabilities: &[f64], has_spans: bool) -> String {
    let trees = forest.stand.trees.iter().zip(probabilities).map(|(tree, probability)| {
        let Counts { segments, spans, .. } = &forest.counts[tree.specimen as usize];
        let spans = if has_spans { format!(r#","spans":{spans}"#) } else { String::new() };
        format!(r#"{{"probability":{},"segments":{segments}{spans}}}"#, json!(probability))
    });
    format!("[{}]", trees.collect::<Vec<_>>().join(","))
}
