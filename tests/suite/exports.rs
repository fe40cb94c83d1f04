//! Each format is read back by another library, and compared with the geometry. The meshes and
//! colours that the library gives are compared with closed forms.

mod assets;
mod glb;

use std::f32::consts::PI;
use std::io::Read;

use arbora::export::{self, Detail, SaveOptions};
use arbora::{Color, ErrorKind, Geometry, Options, Picture, Progress, Scene};
use glam::{Vec2, Vec3};

use crate::program::Folder;

const PLANT: &str = "title: <a> & =b\nangle: 40\nwidth: 0.2\npalette: red, lime, blue\n\
    axiom: F(2)[+F;(1)~leaf]&(30)F;(2)@O(0.4){.f.+f.}";

fn geometry(text: &str) -> Geometry {
    Scene::parse("a", text).unwrap().grow(&Options::default()).unwrap().geometry().unwrap()
}

/// The distance from a point to a line segment.
fn distance(point: Vec3, [a, b]: [Vec3; 2]) -> f32 {
    point.distance(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)))
}

/// The position, normal and linear colour of each corner of a triangle.
type Corners = [(Vec3, Vec3, Vec3); 3];

/// Checks that triangles are those of [`PLANT`]: every corner lies on a shape of its colour, every
/// shape has some corners, and each triangle faces the way its normals do.
fn assert_is_the_plant(triangles: &[Corners]) {
    let plant = geometry(PLANT);
    let sheets: Vec<Vec3> = plant.triangles().flatten().map(Vec3::from).collect();
    let sphere = plant.spheres()[0];
    let mut found = vec![0; plant.segments().len() + 2];
    for corners in triangles {
        let [a, b, c] = corners.map(|(position, ..)| position);
        assert!((b - a).cross(c - a).dot(corners.iter().map(|corner| corner.1).sum()) > 0.0);
        for &(position, normal, color) in corners {
            assert!((normal.length() - 1.0).abs() < 1e-3);
            let stems = plant.segments().iter().map(|stem| {
                // A mitre is a little wider than its segments.
                distance(position, [stem.start().into(), stem.end().into()]) < 0.105
                    && color.max_position() == 0
            });
            let on_sphere = (position.distance(sphere.center().into()) - 0.4).abs() < 1e-4
                && color.max_position() == 2;
            let on_sheet =
                sheets.iter().any(|corner| corner.distance(position) < 1e-5) && color.x == 0.0;
            found[stems.chain([on_sphere, on_sheet]).position(|is_on| is_on).unwrap()] += 1;
        }
    }
    assert!(
        found.iter().all(|&count| count > 0) && found.last() == Some(&sheets.len()),
        "{found:?}"
    );
}

#[test]
fn gltf_holds_the_plant() {
    let folder = Folder::with("a.grow", PLANT);
    let read = |detail: &str| {
        folder.ask(&format!("export a.grow -o a.glb --detail {detail}"));
        let file = gltf::Gltf::open(folder.path("a.glb")).unwrap();
        let mut triangles = Vec::new();
        for primitive in file.meshes().flat_map(|mesh| mesh.primitives()) {
            let reader = primitive.reader(|_| file.blob.as_deref());
            let vertices: Vec<_> = reader
                .read_positions()
                .unwrap()
                .zip(reader.read_normals().unwrap())
                .zip(reader.read_colors(0).unwrap().into_rgb_f32())
                .map(|((position, normal), color)| (position.into(), normal.into(), color.into()))
                .collect();
            let indices: Vec<u32> = reader.read_indices().unwrap().into_u32().collect();
            triangles.extend(
                indices
                    .as_chunks::<3>()
                    .0
                    .iter()
                    .map(|corners| corners.map(|at| vertices[at as usize])),
            );
        }
        triangles
    };
    assert_is_the_plant(&read("high"));
    let mesh = geometry(PLANT).mesh(Detail::Medium).unwrap();
    let written = read("medium");
    assert_eq!(written.len(), mesh.triangles().len());
    for (&(position, normal, color), &at) in
        written.iter().flatten().zip(mesh.triangles().as_flattened())
    {
        assert_eq!(position, mesh.positions()[at as usize].into());
        assert_eq!(normal, mesh.normals()[at as usize].into());
        assert!(color.abs_diff_eq(mesh.colors()[at as usize].into(), 1e-4));
    }
    assert!(3 * read("low").len() < read("high").len());
}

#[test]
fn obj_holds_the_plant() {
    let folder = Folder::with("a.grow", PLANT);
    folder.ask("export a.grow -o a.obj --detail high");
    let [mut obj, mut mtl] = [Vec::new(), Vec::new()];
    export::obj(&geometry(PLANT), Detail::High, "a.mtl", &mut obj, &mut mtl).unwrap();
    assert!(obj == folder.read("a.obj").as_bytes() && mtl == folder.read("a.mtl").as_bytes());
    let (models, materials) =
        tobj::load_obj(folder.path("a.obj"), &tobj::GPU_LOAD_OPTIONS).unwrap();
    let (materials, mut triangles) = (materials.unwrap(), Vec::new());
    for tobj::Model { mesh, .. } in models {
        let color = materials[mesh.material_id.unwrap()].diffuse.unwrap().into();
        let vertex = |at: u32| {
            (
                Vec3::from_slice(&mesh.positions[3 * at as usize..]),
                Vec3::from_slice(&mesh.normals[3 * at as usize..]),
                color,
            )
        };
        triangles.extend(mesh.indices.as_chunks::<3>().0.iter().map(|corners| corners.map(vertex)));
    }
    assert_is_the_plant(&triangles);
}

#[test]
fn svg_has_a_line_for_each_segment_and_keeps_text_as_text() {
    let folder = Folder::with("a.grow", PLANT);
    folder.ask("export a.grow -o a.svg --size 200x100 --camera 0,0 --projection parallel --target 0,2,0 --reach 5");
    let text = folder.read("a.svg");
    let document = roxmltree::Document::parse(&text).unwrap();
    let named =
        |name: &'static str| document.descendants().filter(move |node| node.has_tag_name(name));
    assert_eq!(named("title").next().unwrap().text(), Some("<a> & =b"));
    let lines: Vec<[f32; 5]> = named("line")
        .map(|line| {
            ["x1", "y1", "x2", "y2", "stroke-width"]
                .map(|name| line.attribute(name).unwrap().parse().unwrap())
        })
        .collect();
    let plant = geometry(PLANT);
    assert_eq!((lines.len(), named("circle").count()), (plant.segments().len(), 1));
    let seen = |[x, y, _]: [f32; 3]| Vec2::new(100.0 + 10.0 * x, 70.0 - 10.0 * y);
    for stem in plant.segments() {
        let is_it = |&[x1, y1, x2, y2, width]: &[f32; 5]| {
            seen(stem.start()).distance(Vec2::new(x1, y1))
                + seen(stem.end()).distance(Vec2::new(x2, y2))
                + (width - 2.0).abs()
                < 0.03
        };
        assert!(lines.iter().any(is_it), "{stem:?} {lines:?}");
    }
    assert!(named("polygon").count() > 2);
}

#[test]
fn shapes_have_the_colours_of_the_palette() {
    let plant = geometry(PLANT);
    let [red, lime, blue] = ["red", "lime", "blue"].map(|name| name.parse::<Color>().unwrap());
    assert_eq!(plant.palette(), [red, lime, blue]);
    assert!(plant.segments().iter().all(|segment| plant.color(segment.color()) == red));
    assert_eq!(plant.color(plant.spheres()[0].color()), blue);
    assert_eq!([-1, 4].map(|index| plant.color(index)), [blue, lime]);
    // The polygon is one triangle, and the rest are the leaf's.
    let mut expected = vec![lime; plant.triangles().count()];
    expected[0] = blue;
    assert_eq!(plant.triangle_colors().collect::<Vec<_>>(), expected);
}

#[test]
fn a_tapered_stem_has_the_volume_of_a_cone_and_a_cylinder_between_two_domes() {
    let plant = geometry("axiom: !(2)F(6)!(1)F(1)");
    let widths = plant.segments().iter().map(|stem| [stem.width(), stem.end_width()]);
    assert_eq!(widths.collect::<Vec<_>>(), [[2.0, 1.0], [1.0, 1.0]]);

    let domes = 2.0 / 3.0 * PI * (1.0 + 0.125);
    let exact = domes + PI / 3.0 * 6.0 * (1.0 + 0.5 + 0.25) + PI * 0.25;
    for (detail, sides) in [(Detail::Medium, 8.0), (Detail::High, 16.0)] {
        let mesh = plant.mesh(detail).unwrap();
        let tetrahedra = mesh.triangles().iter().map(|corners| {
            let [a, b, c] = corners.map(|at| Vec3::from(mesh.positions()[at as usize]));
            a.dot(b.cross(c)) / 6.0
        });
        // Each cross section is a polygon inside the circle. The round ends lose a little more.
        let polygon = sides / (2.0 * PI) * (2.0 * PI / sides).sin();
        let share = tetrahedra.sum::<f32>() / (polygon * exact);
        assert!(share < 1.0 && share > 1.0 - 3.0 / (sides * sides), "{share}");
        assert!(mesh.normals().iter().all(|&normal| Vec3::from(normal).is_normalized()));
    }
}

#[test]
fn the_parts_of_a_mesh_add_up_to_the_whole() {
    let plant = geometry("steps: 9\naxiom: A\nA -> F[+A~leaf][-A@O(0.1)]");
    let whole = plant.mesh(Detail::Medium).unwrap();
    let corners = |positions: &[[f32; 3]], triangles: &[[u32; 3]]| -> Vec<[f32; 3]> {
        triangles.as_flattened().iter().map(|&at| positions[at as usize]).collect()
    };
    let parts: Vec<_> = plant.mesh_parts(Detail::Medium).collect();
    let joined = parts.iter().flat_map(|part| corners(part.positions(), part.triangles()));
    assert!(parts.len() > 3 && joined.eq(corners(whole.positions(), whole.triangles())));
    assert!(geometry("axiom: A").mesh(Detail::Low).unwrap().triangles().is_empty());
}

#[test]
fn a_mesh_that_is_too_large_is_refused_but_comes_in_parts() {
    let plant = geometry("steps: 21\naxiom: A\nA -> AA\ninterpretation:\nA -> ~leaf");
    assert_eq!(plant.mesh(Detail::High).unwrap_err().kind(), ErrorKind::Memory);
    assert!(!plant.mesh_parts(Detail::High).next().unwrap().triangles().is_empty());
}

#[test]
fn a_forest_lists_its_trees_and_a_graph_scene_its_measures() {
    let scene = Scene::parse("a", "axiom: F[+F]F@O(0.2)").unwrap();
    let forest = scene.grow(&Options::default().forest(3).seed(7)).unwrap().geometry().unwrap();
    assert_eq!(forest.trees().len(), 3);
    for (index, tree) in forest.trees().iter().enumerate() {
        assert_eq!(tree.segments(), 3 * index..3 * index + 3);
        assert_eq!(tree.spheres(), index..index + 1);
        assert_eq!(forest.segments()[tree.segments()][0].start(), tree.root());
        assert_eq!(tree.label(), format!("seed {}", 7 + index));
    }
    assert!(geometry(PLANT).trees().is_empty());

    let measured = geometry(include_str!("../../scenes/life.grow"));
    let stats = Folder::with("a.grow", PLANT).ask("stats life");
    let [(name, value)] = measured.measures().collect::<Vec<_>>()[..] else { panic!() };
    assert!(name == "alive" && stats.contains(&format!("{name:10} {value}")), "{stats}");
}

#[test]
fn saving_writes_what_the_command_does_or_nothing() {
    let folder = Folder::with("a.grow", PLANT);
    let plant = geometry(PLANT);
    let stopped = Progress::new();
    stopped.cancel();
    let options = SaveOptions::default();
    let blind = options.clone().picture(Picture::new(9, 9).view_height(0.0));
    let failures = [
        export::save(&plant, folder.path("a.svg"), &blind),
        export::save(&plant, folder.path("a.stl"), &options),
        export::save(&plant, folder.path("missing/a.glb"), &options),
        export::save_with_progress(&plant, folder.path("a.obj"), &options, &stopped),
    ];
    let kinds = failures.map(|failure| failure.unwrap_err().kind());
    assert_eq!(
        kinds,
        [ErrorKind::Request, ErrorKind::Request, ErrorKind::Io, ErrorKind::Cancelled]
    );
    assert_eq!(folder.files(), ["a.grow"]);

    let options = options.detail(Detail::Low).title("<a> & =b").picture(Picture::new(200, 100));
    for name in ["a.csv", "a.GLB", "a.obj", "a.svg"] {
        export::save(&plant, folder.path(name), &options).unwrap();
        let saved = std::fs::read(folder.path(name)).unwrap();
        folder.ask(&format!("export a.grow -o {name} --detail low --size 200x100"));
        assert!(saved == std::fs::read(folder.path(name)).unwrap(), "{name}");
    }
}

/// The text of one of the files that the spreadsheet's archive holds.
fn part(folder: &Folder, name: &str) -> String {
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(folder.path("a.xlsx")).unwrap()).unwrap();
    let mut text = String::new();
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

/// The formula, text and number of each cell, by the cell's name.
fn cells(folder: &Folder) -> std::collections::HashMap<String, (String, String, f64)> {
    assert!(!part(folder, "xl/charts/chart1.xml").is_empty());
    let text = part(folder, "xl/worksheets/sheet1.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let cell = |cell: roxmltree::Node| {
        let part = |name| {
            cell.descendants()
                .find(|node| node.has_tag_name(name))
                .and_then(|node| node.text())
                .unwrap_or_default()
                .to_owned()
        };
        (
            cell.attribute("r").unwrap().to_owned(),
            (part("f"), part("t"), part("v").parse().unwrap_or(f64::NAN)),
        )
    };
    document.descendants().filter(|node| node.has_tag_name("c")).map(cell).collect()
}

#[test]
fn the_spreadsheet_walks_the_plant_by_formulas_on_the_row_above() {
    let text = include_str!("../../scenes/banks-edge.grow")
        .replace("steps: 4", "steps: 2")
        .replace("title: ", "title: =");
    let folder = Folder::with("a.grow", &text);
    folder.ask("export a.grow -o a.xlsx");
    folder.ask("convert a.grow --to stack-free -o b.grow");
    let (cells, word) = (cells(&folder), folder.ask("derive b.grow"));
    let cell = |column: char, row: usize| &cells[&format!("{column}{row}")];
    assert!(cell('A', 1).0.is_empty() && cell('A', 1).1.starts_with('=') && cell('B', 2).2 == 30.0);
    let point = |row: usize| Vec3::new(cell('D', row).2 as f32, cell('E', row).2 as f32, 0.0);
    let retraced = geometry(&folder.read("b.grow"));
    let mut segments = retraced.segments().iter();
    for (row, symbol) in (7..).zip(word.trim().chars()) {
        assert_eq!((cell('A', row).0.as_str(), &cell('A', row).1), ("", &symbol.to_string()));
        for column in ['C', 'D', 'E'] {
            let shape = cell(column, row + 1)
                .0
                .replace("$B$2", "")
                .replace("$B$3", "")
                .replace(&row.to_string(), "");
            assert!(!shape.is_empty() && !shape.contains(char::is_numeric), "{shape}");
        }
        if "FR".contains(symbol) {
            let segment = segments.next().unwrap();
            assert!(
                point(row).distance(segment.start().into())
                    + point(row + 1).distance(segment.end().into())
                    < 1e-4
            );
        }
    }
    assert!(segments.next().is_none());
}

#[test]
fn the_chart_takes_in_every_row_of_a_short_sheet_and_of_a_long_one() {
    let folder = Folder::with("a.grow", "axiom: F\nF -> FF");
    for (options, range) in [
        ("--step 3", "Plant!$E$7:$E$15"),
        ("--step 15", "('Plant'!$E$7:$E$8,'Plant'!$E$9:$E$32775)"),
        ("--step 13 --forest 4", "('Tree 1'!$E$7:$E$8,'Tree 1'!$E$9:$E$8199)"),
    ] {
        folder.ask(&format!("export a.grow {options} -o a.xlsx"));
        let text = part(&folder, "xl/charts/chart1.xml");
        let chart = roxmltree::Document::parse(&text).unwrap();
        assert!(chart.descendants().any(|node| node.text() == Some(range)), "{text}");
    }
}

#[test]
fn what_is_no_spreadsheet_is_refused_with_a_step_that_is() {
    let folder =
        Folder::with("a.grow", "steps: 6\naxiom: A(0)\nA(n) : n < 3 -> F+A(n+1)\nA(n) -> &F");
    folder.run("export a.grow -o a.xlsx").assert_fails(1, &["not flat", "--step 3"]);
    folder.run("export koch --step 10 -o a.xlsx").assert_fails(1, &["rows", "--step 9"]);
    assert_eq!(folder.files(), ["a.grow"]);
}

#[test]
fn every_kind_of_scene_exports_and_so_does_an_empty_one() {
    let folder = Folder::with("empty.grow", "axiom: A");
    for scene in
        ["membrane-forest", "graph-plant --step 2", "random-bush --step 3 --forest 3", "empty.grow"]
    {
        ["glb", "obj", "svg"]
            .iter()
            .for_each(|format| _ = folder.ask(&format!("export {scene} -o a.{format}")));
        assert_eq!(
            gltf::Gltf::open(folder.path("a.glb")).unwrap().meshes().len(),
            usize::from(scene != "empty.grow")
        );
        assert!(roxmltree::Document::parse(&folder.read("a.svg")).is_ok());
    }
}

#[test]
fn detail_sets_the_sides_of_smooth_stems_and_of_other_tubes() {
    let details = [Detail::Low, Detail::Medium, Detail::High];
    for text in
        ["stems: smooth\naxiom: !(1)F(5)", "axiom: !(1)@Gs f(5) @Ge", "axiom: !(1){(1).f(5)}(1)"]
    {
        let plant = geometry(text);
        for (detail, [sides, strips]) in details.into_iter().zip([[4, 2], [12, 4], [16, 4]]) {
            let mesh = plant.mesh(detail).unwrap();
            assert_eq!(mesh.triangles().len(), sides * (2 * strips + 2), "{text}");
            assert_eq!(mesh.positions().len(), (sides + 1) * (strips + 3) + 2, "{text}");
            let tetrahedra = mesh.triangles().iter().map(|corners| {
                let [a, b, c] = corners.map(|at| Vec3::from(mesh.positions()[at as usize]));
                a.dot(b.cross(c)) / 6.0
            });
            // It is a prism, with a pyramid 0.2 high on each end.
            let base = sides as f32 / 8.0 * (2.0 * PI / sides as f32).sin();
            assert!((tetrahedra.sum::<f32>() - base * (5.0 + 0.4 / 3.0)).abs() < 1e-3, "{text}");
        }
    }
    let prism = geometry("axiom: @!(5)@Gs f @Ge(1)");
    assert_eq!(details.map(|detail| prism.mesh(detail).unwrap().triangles().len()), [20; 3]);
}

#[test]
fn smooth_stems_have_the_rows_and_the_count_that_segments_would() {
    let text = "axiom: !(0.5)F(2)[+;(3)!(0.25)F]F{.f.+f.}@Gs f @Ge";
    let folder = Folder::with("plain.grow", text);
    folder.write("smooth.grow", &format!("stems: smooth\n{text}"));
    let [plain, smooth] = ["plain", "smooth"].map(|name| {
        folder.ask(&format!("export {name}.grow -o a.csv"));
        folder.segments("a.csv")
    });
    assert!(plain.len() == 3 && plain == smooth, "{smooth:?}");
    let stats = folder.stats("smooth.grow --forest 2");
    assert_eq!([&stats["spans"], &stats["trees"][1]["spans"]], [6, 3]);
    folder.ask("export smooth.grow --forest 2 -o a.csv");
    let rows = folder.segments("a.csv");
    assert!(rows.len() == 6 && rows[0][..3] != rows[3][..3]);
}

#[test]
fn a_tree_has_the_same_mesh_alone_and_in_a_forest() {
    let text = "axiom: !(0.0001)F(ran(5, 50))[+F]{.f.+f.}@Gs f @Ge";
    let scene = Scene::parse("a", text).unwrap();
    let grow = |options: Options| scene.grow(&options).unwrap().geometry().unwrap();
    let forest = grow(Options::default().forest(30));
    let whole = forest.mesh(Detail::Low).unwrap();
    let mut triangles = 0;
    for (seed, tree) in (0..).zip(forest.trees()) {
        let alone = grow(Options::default().seed(seed)).mesh(Detail::Low).unwrap();
        triangles += alone.triangles().len();
        for &position in alone.positions() {
            let placed = Vec3::from(position) + Vec3::from(tree.root());
            assert!(whole.positions().iter().any(|&at| placed.distance(at.into()) < 1e-4));
        }
    }
    assert_eq!(triangles, whole.triangles().len());
}

#[test]
fn an_obj_material_is_in_linear_light() {
    let mut mtl = Vec::new();
    let plant = geometry("palette: #ff8000\naxiom: F");
    export::obj(&plant, Detail::Low, "a.mtl", std::io::sink(), &mut mtl).unwrap();
    assert!(String::from_utf8(mtl).unwrap().contains("Kd 1.00000 0.21586 0.00000\n"));
}

#[cfg(unix)]
#[test]
fn a_spreadsheet_has_more_sheets_than_the_program_may_open_files() {
    let folder = Folder::with("a.grow", "axiom: F+F");
    let export = |options: &str| {
        let script = format!("ulimit -n 256; exec \"$0\" export a.grow -o a.xlsx {options}");
        let mut shell = std::process::Command::new("sh");
        let shell = shell.args(["-c", &script, env!("CARGO_BIN_EXE_arbora")]);
        crate::program::Ran::of(shell.current_dir(folder.path("")))
    };
    let ran = export("--forest 600");
    assert_eq!(ran.code, 0, "{}", ran.err);
    let formulas = |sheet: usize| {
        let text = part(&folder, &format!("xl/worksheets/sheet{sheet}.xml"));
        let document = roxmltree::Document::parse(&text).unwrap();
        let formulas = document.descendants().filter(|node| node.has_tag_name("f"));
        formulas.map(|node| node.text().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert!(formulas(1).len() == 13 && formulas(1) == formulas(600));
    export("--forest 2000 --max-memory 10M").assert_fails(1, &["do not fit", "--forest"]);
}
