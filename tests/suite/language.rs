//! Runs the cases in tests/language.
//!
//! A case starts with a line `--- name`, and is a scene. Its lines that start with `#=` say what to
//! expect: `word`, `segments`, `spheres`, `ends` (of the segments), `widths`, `colors`, `title`, `measures`, `area` (of the triangles), `bounds`, or an
//! `error` or `warning` with its `line:column` and words from its text. A case must expect every
//! warning that it gets.

use arbora::{Options, Report, Scene, Segment};

fn is_described(report: &Report, expected: &str) -> bool {
    let (place, words) = expected.split_once(' ').unwrap();
    let position = report.position().map(|(line, column)| format!("{line}:{column}"));
    let text = format!("{} {}", report.message(), report.hint().unwrap());
    position.as_deref() == Some(place) && words.split(" … ").all(|part| text.contains(part))
}

fn check(text: &str) -> Result<(), String> {
    let expectations: Vec<(&str, &str)> = text
        .lines()
        .filter_map(|line| line.strip_prefix("#= "))
        .map(|line| line.split_once(' ').unwrap_or((line, "")))
        .collect();
    assert!(!expectations.is_empty(), "a case expects nothing:\n{text}");
    let compare_reports = |kind: &str, reports: &[Report]| {
        let expected: Vec<&str> =
            expectations.iter().filter(|(key, _)| *key == kind).map(|&(_, value)| value).collect();
        let agree = expected.len() == reports.len()
            && reports
                .iter()
                .zip(expected)
                .all(|(report, expected)| is_described(report, expected));
        if agree {
            Ok(())
        } else {
            Err(format!(
                "{kind}s:\n{}",
                reports.iter().map(|report| format!("{report}\n")).collect::<String>()
            ))
        }
    };
    let grown = Scene::parse("case", text).and_then(|scene| {
        let plant = scene.grow(&Options::default().max_memory(64 << 20))?;
        Ok((plant.geometry()?, plant, scene))
    });
    let (geometry, plant, scene) = match grown {
        Ok(grown) => grown,
        Err(error) => return compare_reports("error", error.reports()),
    };
    compare_reports("error", &[])?;
    compare_reports("warning", scene.warnings())?;

    let each = |show: &dyn Fn(&Segment) -> String| {
        geometry.segments().iter().map(show).collect::<Vec<_>>().join(" ")
    };
    let rounded = |value: f32| ((value * 1000.0).round() / 1000.0 + 0.0).to_string();
    for (key, expected) in expectations {
        let found = match key {
            "warning" => continue,
            "word" => {
                let mut word = Vec::new();
                plant.write(&mut word).unwrap();
                String::from_utf8(word).unwrap().trim_end().replace('\n', "\\n")
            }
            "segments" => geometry.segments().len().to_string(),
            "spheres" => geometry
                .spheres()
                .iter()
                .map(|sphere| rounded(sphere.radius()))
                .collect::<Vec<_>>()
                .join(" "),
            "ends" => each(&|segment| segment.end().map(rounded).join(",")),
            "widths" => each(&|segment| rounded(segment.width())),
            "colors" => each(&|segment| segment.color().to_string()),
            "area" => {
                let area = |[a, b, c]: [glam::Vec3; 3]| (b - a).cross(c - a).length() / 2.0;
                format!(
                    "{:.2}",
                    geometry.triangles().map(|corners| area(corners.map(Into::into))).sum::<f32>()
                )
            }
            "bounds" => {
                geometry.bounds().unwrap().map(|corner| corner.map(rounded).join(",")).join(" ")
            }
            "measures" => geometry
                .measures()
                .map(|(name, value)| format!("{name}={value}"))
                .collect::<Vec<_>>()
                .join(" "),
            "title" => scene.title().to_owned(),
            _ => panic!("unknown expectation {key}"),
        };
        if found != expected {
            return Err(format!("{key} {found}"));
        }
    }
    Ok(())
}

#[test]
fn every_case_holds() {
    let (mut count, mut failures) = (0, Vec::new());
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/language")).unwrap()
    {
        let file = format!("\n{}", std::fs::read_to_string(entry.unwrap().path()).unwrap());
        for case in file.split("\n--- ").skip(1) {
            let (name, text) = case.split_once('\n').unwrap();
            failures.extend(check(text).err().map(|found| format!("--- {name}\n{found}")));
            count += 1;
        }
    }
    assert!(count > 0 && failures.is_empty(), "{}", failures.join("\n"));
}
