//! Every released command and flag is still accepted, and its output keeps its form.

use std::fs::File;
use std::io::BufReader;

use serde_json::Value;

use crate::program::{Folder, Png, Ran};

const SAVED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

/// Every option that chooses a plant, but for those of graph scenes and cpfg models.
const GROWTH: &str = "koch.grow --step 1 --preset curve --set angle=45 --seed 3 --forest 2 \
    --layout row --color-by order --threads 2 --max-memory 500M";

/// Every option that chooses a picture.
const PICTURE: &str = "--size 48x32 --camera -20,10 --target -1,0.5,0 --reach 9 \
    --projection parallel --style ink --background #336699 --labels";

/// Returns a new folder with copies of the saved files that these tests use.
fn saved_files() -> Folder {
    let folder = Folder::new();
    for source in ["built-in", "language", "cpfg/shrub"] {
        for entry in std::fs::read_dir(format!("{SAVED}/{source}")).unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
        }
    }
    folder
}

fn png_info(folder: &Folder, name: &str) -> png::Info<'static> {
    let file = BufReader::new(File::open(folder.path(name)).unwrap());
    png::Decoder::new(file).read_info().unwrap().info().clone()
}

/// Returns the text chunk of a PNG that has this keyword.
#[track_caller]
fn png_text(folder: &Folder, name: &str, keyword: &str) -> String {
    let info = png_info(folder, name);
    let latin =
        info.uncompressed_latin1_text.iter().map(|chunk| (&chunk.keyword, chunk.text.clone()));
    let utf8 = info.utf8_text.iter().map(|chunk| (&chunk.keyword, chunk.get_text().unwrap()));
    latin.chain(utf8).find(|(found, _)| *found == keyword).expect(keyword).1
}

#[test]
fn derive_stats_and_check_print_as_they_did() {
    let folder = saved_files();
    assert_eq!(folder.ask(&format!("derive {GROWTH}")), "F+F--F+F\nF+F--F+F\n");
    assert_eq!(folder.ask(&format!("derive --quiet {GROWTH}")), "16 modules\n");
    assert_eq!(folder.ask("derive -q koch --steps 1 --colour-by age"), "8 modules\n");
    assert_eq!(folder.ask("derive -q membrane-tree.grow --step 1"), "3 membranes\n");
    assert!(folder.ask("derive -q watchmaker.grow --select 2,14").ends_with(" nodes\n"));
    assert_eq!(folder.ask("check listed.grow koch --step 1"), "listed.grow: ok\nkoch: ok\n");
    assert_eq!(folder.ask(&format!("check {GROWTH}")), "koch.grow: ok\n");
    assert_eq!(folder.stats(GROWTH)["trees"][1]["segments"], 4);

    folder.write("stem.grow", "axiom: F(2)");
    let from_input = |arguments: &str| {
        Ran::of(folder.command(arguments).stdin(File::open(folder.path("stem.grow")).unwrap())).out
    };
    assert_eq!(
        from_input("stats - --json"),
        "{\"step\":4,\"modules\":1,\"segments\":1,\"spheres\":0,\"triangles\":0,\
         \"bounds\":{\"min\":[0.0,0.0,0.0],\"max\":[0.0,2.0,0.0]}}\n"
    );
    assert_eq!(
        from_input("stats -"),
        "step       4\nmodules    1\nsegments   1\nspheres    0\ntriangles  0\n\
         bounds     [0.0, 0.0, 0.0] to [0.0, 2.0, 0.0]\n"
    );

    let model = folder.run("derive shrub.l --view windy.v --animation shrub.a --colours shrub.map");
    assert!(model.code == 0 && model.err.starts_with("forks: "), "{}", model.err);
}

#[test]
fn list_names_every_released_scene_and_preset() {
    let listed = Folder::new().ask("list");
    for entry in std::fs::read_dir(format!("{SAVED}/built-in")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let line = listed.lines().find(|line| line.split(' ').next() == Some(name)).expect(name);
        let presets = line.split_once("(presets: ").map_or("", |(_, presets)| presets);
        for preset in arbora::Scene::open(&path).unwrap().presets() {
            assert!(presets.split([',', ' ', ')']).any(|known| known == preset), "{line}");
        }
    }
}

#[test]
fn help_completions_and_exit_codes() {
    let folder = saved_files();
    assert!(folder.ask("--version").starts_with("arbora "));
    assert_eq!(folder.ask("-V"), folder.ask("--version"));
    for help in ["--help", "-h", "help", "help render", "export --help"] {
        assert!(folder.ask(help).contains("Usage: arbora"), "{help}");
    }
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(folder.ask(&format!("completions {shell}")).contains("max-memory"), "{shell}");
    }
    folder.run("derive missing.grow").assert_fails(1, &["missing.grow"]);
    folder.run("derive koch --step 12 --max-memory 1M").assert_fails(1, &["--max-memory"]);
    folder.run("derive koch --no-such-flag").assert_fails(2, &["--no-such-flag"]);
    folder.run("export koch -o koch.unknown").assert_fails(2, &["glb"]);
}

/// With no display the viewer cannot open, but exit code 1 shows that its arguments were accepted.
#[test]
#[cfg(target_os = "linux")]
fn the_viewer_takes_its_options() {
    let folder = saved_files();
    for arguments in ["", GROWTH, &format!("view {GROWTH}")] {
        folder.run(arguments).assert_fails(1, &["display"]);
    }
}

#[test]
fn render_draws_pictures_and_sheets() {
    let folder = saved_files();
    folder.ask(&format!("render {GROWTH} {PICTURE} --output a.png"));
    let picture = Png::open(&folder.path("a.png"));
    assert_eq!([picture.width, picture.height], [48, 32]);
    assert_eq!(picture.pixels[0], [0x33, 0x66, 0x99, 0xff]);
    assert!(picture.ink().count() > 0);
    for (keyword, text) in [
        ("Scene", "koch.grow"),
        ("Step", "1"),
        ("Seed", "3"),
        ("Parameters", "sides = 1"),
        ("Camera", "--camera=-20,10 --target=-1,0.5,0 --reach 9 --projection parallel"),
        ("Command", "arbora render koch.grow --step 1 --seed 3 --preset curve --set angle=45"),
    ] {
        let found = png_text(&folder, "a.png", keyword);
        assert!(found.starts_with(text), "{keyword}: {found}");
    }

    // This scene sets its own camera, projection and background.
    folder.ask("render turtle.grow --size 32x32 -o b.png");
    let camera = png_text(&folder, "b.png", "Camera");
    assert!(camera.starts_with("--camera 40,20 ") && camera.ends_with("parallel"), "{camera}");
    assert_eq!(Png::open(&folder.path("b.png")).pixels[0], [0x10, 0x20, 0x30, 0xff]);

    for sheet in [
        "presets --style studio --projection perspective",
        "steps --columns 3 --style dark --background transparent",
    ] {
        folder.ask(&format!("render koch.grow --step 1 --size 120x80 -o c.png --sheet {sheet}"));
        let picture = Png::open(&folder.path("c.png"));
        assert!(picture.width == 120 && picture.ink().count() > 0, "{sheet}");
    }
}

#[test]
fn animate_writes_each_format() {
    let folder = saved_files();
    folder.ask(&format!("animate {GROWTH} {PICTURE} --frames 3 --fps 10 --output a.gif"));
    let gif = gif::Decoder::new(File::open(folder.path("a.gif")).unwrap()).unwrap();
    assert_eq!([gif.width(), gif.height()], [48, 32]);
    let delays: Vec<u16> = gif.into_iter().map(|frame| frame.unwrap().delay).collect();
    assert_eq!(delays[..2], [10, 10]);
    assert_eq!(delays.len(), 3);

    for name in ["a.png", "a.apng", "frame-##.png"] {
        folder.ask(&format!("animate koch.grow --turntable --frames 2 --size 24x24 -o {name}"));
    }
    for name in ["a.png", "a.apng"] {
        assert_eq!(png_info(&folder, name).animation_control.unwrap().num_frames, 2);
    }
    let mut frames = folder.files();
    frames.retain(|name| name.starts_with("frame-"));
    assert_eq!(frames, ["frame-01.png", "frame-02.png"]);
}

#[test]
fn export_writes_each_format() {
    let folder = saved_files();
    for (format, detail) in
        [("csv", "low"), ("glb", "low"), ("obj", "medium"), ("svg", "high"), ("xlsx", "low")]
    {
        folder.ask(&format!("export {GROWTH} {PICTURE} --detail {detail} --output a.{format}"));
    }
    assert!(folder.read("a.csv").starts_with("x0,y0,z0,x1,y1,z1,width,color\n"));
    assert_eq!(folder.segments("a.csv").len(), 8);

    let glb = gltf::Gltf::open(folder.path("a.glb")).unwrap();
    let primitive = glb.meshes().next().unwrap().primitives().next().unwrap();
    for attribute in [gltf::Semantic::Positions, gltf::Semantic::Normals, gltf::Semantic::Colors(0)]
    {
        assert!(primitive.get(&attribute).is_some(), "{attribute:?}");
    }

    assert!(folder.read("a.obj").starts_with("mtllib a.mtl\n"));
    assert!(folder.read("a.mtl").starts_with("newmtl color0\nKd "));

    let svg = folder.read("a.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(svg.root_element().attribute("viewBox"), Some("0 0 48 32"));

    let workbook = zip::ZipArchive::new(File::open(folder.path("a.xlsx")).unwrap()).unwrap();
    for part in ["xl/worksheets/sheet2.xml", "xl/charts/chart2.xml"] {
        assert!(workbook.index_for_name(part).is_some(), "each of the two trees has {part}");
    }
}

#[test]
fn convert_writes_scenes_that_grow() {
    let folder = saved_files();
    folder.write("a.grow", &folder.ask("convert banks-edge.grow --to stack-free"));
    assert_eq!(folder.ask("derive a.grow --step 1"), "FF--F+FR-R+++F-FR+R-\n");

    folder.ask("convert membrane-tree.grow --to lsystem --output b.grow");
    assert_eq!(folder.stats("b.grow")["segments"], folder.stats("membrane-tree.grow")["segments"]);

    folder.ask("convert watchmaker.grow --select 8 --to individual --pick 3 -o c.grow");
    assert!(folder.stats("c.grow")["segments"].as_u64().unwrap() > 0);
}

#[test]
fn bench_reports_the_same_fields() {
    const FIELDS: &str = "adapter software threads size step modules segments derive_ms turtle_ms \
        upload_ms orbit_frame_ms orbit_instances rest_ms coverage_error_mean coverage_error_worst";
    let folder = saved_files();
    let json = folder.ask(&format!("bench {GROWTH} --size 32x24 --json"));
    let json: Value = serde_json::from_str(&json).unwrap();
    let text = folder.ask("bench koch.grow --step 1 --size 32x24");
    for field in FIELDS.split(' ') {
        assert!(!json[field].is_null(), "{field} in {json}");
        assert!(text.lines().any(|line| line.starts_with(field)), "{field} in {text}");
    }
    assert_eq!(json["size"], serde_json::json!([32, 24]));
    assert_eq!([&json["threads"], &json["modules"], &json["segments"]], [2, 16, 8]);
}
