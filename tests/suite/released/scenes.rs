//! Scenes that were saved at the release still grow the same plants.
//!
//! Each line of `cases.txt` is a scene with options. The same line of `results.jsonl` summarises what
//! the released program gave for it. Counts must be equal. Other numbers need only be close, since
//! the last bits of `sin` and `pow` differ between platforms.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use glam::DVec3;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::program::{Folder, Ran};

const SAVED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

/// How far a number may differ, as a share of the largest number in the same array.
const TOLERANCE: f64 = 1e-5;

/// The 64-bit FNV-1a hash. Unlike the standard library's hasher, it will never change.
fn hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// Summarises a list of numbers as its Euclidean length and its dot product with fixed pseudo-random
/// weights. Rounding barely moves either, while a changed or reordered number moves the second.
fn summarise_numbers(numbers: impl Iterator<Item = f64>) -> Value {
    let mut state = 1u64;
    let mut squares = 0.0;
    let mut product = 0.0;
    for number in numbers {
        // Knuth's linear congruential generator, mapped to weights from -1 to 1.
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        product += number * (state as i64 as f64 / i64::MAX as f64);
        squares += number * number;
    }
    json!([squares.sqrt(), product].map(|sum| format!("{sum:.7e}").parse::<f64>().unwrap()))
}

/// Summarises a printed word. Its parameters are summarised as numbers, and all else is hashed.
fn summarise_word(word: &str) -> Value {
    let mut symbols = String::new();
    let mut parameters = Vec::new();
    for piece in word.split_inclusive(['(', ',', ')']) {
        let parameter = piece.strip_suffix([',', ')']).and_then(|text| text.parse::<f64>().ok());
        symbols += if parameter.is_some() { &piece[piece.len() - 1..] } else { piece };
        parameters.extend(parameter);
    }
    json!({
        "symbols": format!("{:016x}", hash(symbols.as_bytes())),
        "parameters": summarise_numbers(parameters.into_iter()),
    })
}

/// Summarises the rows `x0,y0,z0,x1,y1,z1,width,color` of a CSV export.
fn summarise_segments(rows: &[Vec<f64>]) -> Value {
    let columns = |range: std::ops::Range<usize>| {
        summarise_numbers(rows.iter().flat_map(|row| &row[range.clone()]).copied())
    };
    json!({ "ends": columns(0..6), "widths": columns(6..7), "colors": columns(7..8) })
}

/// Summarises an OBJ export by sums over its triangles, which do not depend on their order. The
/// centre and the colour are means, weighted by area.
fn summarise_mesh(path: &Path) -> Value {
    let (models, materials) = tobj::load_obj(path, &tobj::GPU_LOAD_OPTIONS).unwrap();
    let materials = materials.unwrap();
    let widen = |vector: [f32; 3]| DVec3::from(vector.map(f64::from));
    let mut total_area = 0.0;
    let mut center = DVec3::ZERO;
    let mut color = DVec3::ZERO;
    for tobj::Model { mesh, .. } in models {
        let positions = mesh.positions.as_chunks().0;
        for triangle in mesh.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|index| widen(positions[index as usize]));
            let area = (b - a).cross(c - a).length() / 2.0;
            total_area += area;
            center += area * (a + b + c) / 3.0;
            color += area * widen(materials[mesh.material_id.unwrap()].diffuse.unwrap());
        }
    }
    let mean = |sum: DVec3| (sum / total_area).to_array().map(|value| value as f32);
    json!({ "area": total_area as f32, "center": mean(center), "color": mean(color) })
}

/// Runs `program` on one case, and summarises its outputs.
fn summarise(program: &OsStr, case: &str) -> Value {
    let folder = Folder::new();
    let run = |command: &[&str]| {
        let mut process = Command::new(program);
        let ran = Ran::of(process.args(command).args(case.split(' ')).current_dir(SAVED));
        assert_eq!(ran.code, 0, "{case}\n{}", ran.err);
        ran
    };
    let export = |name: &str| run(&["export", "-o", folder.path(name).to_str().unwrap()]);

    let stats = run(&["stats", "--json"]);
    export("plant.csv");
    let mut stats_json: Value = serde_json::from_str(&stats.out).unwrap();
    // In one array, a coordinate near zero is compared at the scale of the whole plant.
    let corners = ["min", "max"].map(|name| stats_json["bounds"][name].as_array().unwrap().clone());
    stats_json["bounds"] = corners.concat().into();
    // The release wrote no rows for smooth stems, which follow those of the segments.
    let mut rows = folder.segments("plant.csv");
    rows.truncate(rows.len() - stats_json["spans"].as_u64().unwrap_or(0) as usize);
    let mut summary = json!({
        "case": case,
        "warnings": stats.err.lines().filter(|line| line.starts_with("warning")).count(),
        "stats": stats_json,
        "word": summarise_word(&run(&["derive"]).out),
        "segments": summarise_segments(&rows),
    });
    // The meshes of the built-in scenes, and of long words, are too large for a quick test.
    if !case.starts_with("built-in/") && summary["stats"]["modules"].as_u64().unwrap() < 10_000 {
        export("plant.obj");
        summary["mesh"] = summarise_mesh(&folder.path("plant.obj"));
    }
    summary
}

/// Compares two summaries of a mesh. The release gave each segment round ends of its own, most of which
/// were hidden. A limb's tube has none of those, so it has less area, and a slightly different centre.
fn is_same_mesh(recorded: &Value, found: &Value) -> bool {
    let [area, new_area] = [recorded, found].map(|mesh| mesh["area"].as_f64().unwrap_or(0.0));
    let change = |name: &str| {
        let vector =
            |mesh: &Value| DVec3::from([0, 1, 2].map(|at| mesh[name][at].as_f64().unwrap_or(0.0)));
        vector(recorded).distance(vector(found))
    };
    (0.6 * area..=1.001 * area).contains(&new_area)
        && change("center") <= 0.2 * area.sqrt()
        && change("color") < 0.03
}

/// Lists where `found` departs from `recorded`. An object may have gained fields. `scale` is the
/// size of the largest number in the enclosing array, or 0.
fn differences(place: &str, recorded: &Value, found: &Value, scale: f64) -> Vec<String> {
    let is_close = |a: f64, b: f64| (a - b).abs() <= TOLERANCE * scale.max(a.abs());
    match (recorded, found) {
        _ if place.ends_with("/mesh") && is_same_mesh(recorded, found) => Vec::new(),
        (Value::Object(fields), _) => fields
            .iter()
            .flat_map(|(name, field)| {
                differences(&format!("{place}/{name}"), field, &found[name], 0.0)
            })
            .collect(),
        (Value::Array(items), Value::Array(found)) if items.len() == found.len() => {
            let largest = items.iter().filter_map(Value::as_f64).map(f64::abs).fold(0.0, f64::max);
            let pairs = items.iter().zip(found);
            pairs.flat_map(|(item, found)| differences(place, item, found, largest)).collect()
        }
        (Value::Number(a), Value::Number(b))
            if a.is_f64() && is_close(a.as_f64().unwrap(), b.as_f64().unwrap()) =>
        {
            Vec::new()
        }
        _ if recorded == found => Vec::new(),
        _ => vec![format!("{place} was {recorded}, and is now {found}")],
    }
}

#[test]
fn saved_scenes_grow_the_plants_that_were_recorded() {
    let cases = std::fs::read_to_string(format!("{SAVED}/cases.txt")).unwrap();
    let cases: Vec<&str> =
        cases.lines().filter(|line| line.starts_with(char::is_alphabetic)).collect();
    let summarise_all = |program: &OsStr| -> Vec<Value> {
        cases.par_iter().map(|case| summarise(program, case)).collect()
    };
    let results = format!("{SAVED}/results.jsonl");
    if let Some(released) = std::env::var_os("ARBORA_RECORD_WITH") {
        let lines: Vec<String> = summarise_all(&released).iter().map(Value::to_string).collect();
        std::fs::write(&results, lines.join("\n") + "\n").unwrap();
    }

    let recorded = std::fs::read_to_string(results).unwrap();
    assert_eq!(recorded.lines().count(), cases.len(), "each case needs a recorded result");
    let found = summarise_all(env!("CARGO_BIN_EXE_arbora").as_ref());
    let mut changes = Vec::new();
    for ((case, recorded), found) in cases.iter().zip(recorded.lines()).zip(found) {
        let recorded = serde_json::from_str(recorded).unwrap();
        changes.extend(differences(&format!("{case}: "), &recorded, &found, 0.0));
    }
    assert!(changes.is_empty(), "{}", changes.join("\n"));
}

#[test]
fn the_comparison_forgives_rounding_and_nothing_else() {
    let recorded = summarise_word("F(0.3,0)[+(25)A(2)]");
    let matches = |word| differences("", &recorded, &summarise_word(word), 0.0).is_empty();
    assert!(matches("F(0.30000000000000004,-1e-17)[+(25)A(2)]"));
    assert!(!matches("F(0.31,0)[+(25)A(2)]"));
    assert!(!matches("F(2,0)[+(25)A(0.3)]"));
    assert!(!matches("F(0.3,0)[-(25)A(2)]"));
    assert!(!differences("", &json!(1_000_000), &json!(1_000_001), 0.0).is_empty());
}
