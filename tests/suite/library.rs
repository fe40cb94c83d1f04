//! The library, as another crate calls it.

use std::io;
use std::path::{Path, PathBuf};

use arbora::{ErrorKind, Files, Kind, Layout, Options, Plant, Progress, Scene, Timeline};

pub fn scene(text: &str) -> Scene {
    Scene::parse("test.grow", text).unwrap()
}

pub fn text_of(plant: &Plant) -> String {
    let mut text = Vec::new();
    plant.write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn parameters_are_listed_with_their_ranges_and_values() {
    let scene = scene(
        "steps: 7\nparam a = 2 in 0..4 step 0.5\nparam b = a * 3\npreset p: a = 1\naxiom: F(b)",
    );
    let listed: Vec<_> =
        scene.parameters().iter().map(|it| (it.name(), it.range(), it.step())).collect();
    assert_eq!(listed, [("a", Some(0.0..=4.0), Some(0.5)), ("b", None, None)]);
    let options = Options::default;
    assert_eq!(scene.value("b", &options()).unwrap(), 6.0);
    assert_eq!(scene.value("b", &options().preset("p")).unwrap(), 3.0);
    assert_eq!(scene.value("b", &options().preset("p").set("a", 4.0)).unwrap(), 12.0);
    assert_eq!(scene.value("steps", &options()).unwrap(), 7.0);
    assert_eq!(scene.value("c", &options()).unwrap_err().kind(), ErrorKind::Request);
}

#[test]
fn the_modules_of_a_word_can_be_walked() {
    let plant = scene(
        "modules: Bud\naxiom: Bud(1)\nBud(x) -> F(x)[+(30)Bud(x/2)]\ninterpretation:\nF(x) -> G",
    );
    let plant = plant.grow(&Options::default().step(1)).unwrap();
    let word = plant.word(0).unwrap();
    let modules: Vec<_> =
        word.modules().map(|module| (module.name(), module.parameters())).collect();
    assert_eq!(
        modules,
        [("F", &[1.0][..]), ("[", &[]), ("+", &[30.0]), ("Bud", &[0.5]), ("]", &[])]
    );
    assert_eq!(plant.word(1).unwrap_err().kind(), ErrorKind::Request);
}

#[test]
fn stepping_growing_and_scrubbing_agree_for_every_kind() {
    let kinds = [
        ("random-bush", Kind::LSystem),
        ("signal", Kind::LSystem),
        ("koch", Kind::LSystem),
        ("membrane-grove", Kind::Membranes),
        ("graph-plant", Kind::Graph),
    ];
    for (name, kind) in kinds {
        let scene = Scene::built_in(name).unwrap();
        assert!(scene.kind() == kind && Scene::built_in_names().any(|known| known == name));
        let options = Options::default().seed(3);
        let mut timeline = Timeline::new(&scene, &options).unwrap();
        timeline.at(4.0, &Progress::new()).unwrap();
        let mut plant = scene.grow(&options.clone().step(0)).unwrap();
        for step in 1..=4 {
            plant = plant.next().unwrap();
            let grown = scene.grow(&options.clone().step(step)).unwrap();
            assert_eq!((plant.step(), text_of(&plant)), (step, text_of(&grown)), "{name}");
            let words =
                (0..plant.tree_count()).map(|tree| plant.word(tree).unwrap().modules().count());
            assert!(words.sum::<usize>() > 0, "{name}");
            let snapshot = timeline.at(step.into(), &Progress::new()).unwrap();
            assert_eq!(text_of(&snapshot.plant), text_of(&grown), "{name}");
        }
    }
}

#[test]
fn a_time_between_steps_is_the_same_from_a_timeline() {
    let scene = Scene::built_in("two-branch").unwrap();
    let direct = scene.grow(&Options::default().time(3.25)).unwrap().geometry().unwrap();
    let snapshot =
        Timeline::new(&scene, &Options::default()).unwrap().at(3.25, &Progress::new()).unwrap();
    assert_eq!((snapshot.time, snapshot.geometry.segments()), (3.25, direct.segments()));
}

#[test]
fn a_graph_that_waits_for_a_choice_does_not_step() {
    let plant = Scene::built_in("watchmaker").unwrap().grow(&Options::default()).unwrap();
    assert!(plant.candidates().is_some_and(|count| count > 1));
    assert_eq!(plant.next().unwrap().step(), plant.step());
}

#[test]
fn growth_reports_progress_and_can_be_cancelled_from_another_thread() {
    let endless = scene("steps: 10000000\naxiom: A(0)\nA(x) -> F(x) A(x + 1)");
    let progress = Progress::new();
    let grown = std::thread::scope(|scope| {
        let worker = scope.spawn(|| endless.grow_with(&Options::default(), &progress));
        while progress.step() < 10 && !worker.is_finished() {
            std::thread::yield_now();
        }
        progress.cancel();
        worker.join().unwrap()
    });
    assert_eq!(grown.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!((progress.activity(), progress.steps()), ("growing", 10_000_000));
    let plant = endless.grow(&Options::default().step(3)).unwrap();
    assert_eq!(plant.next_with(&progress).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(plant.geometry_with(&progress).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn errors_have_kinds_and_name_no_flags() {
    let options = Options::default;
    let grow = |text: &str, options: Options| {
        scene(text).grow(&options).and_then(|plant| plant.geometry()).unwrap_err()
    };
    let doubling = "axiom: F\nF -> FF";
    let cpfg = "Lsystem: 1\nderivation length: 40\nAxiom: F\nF --> FF\nendlsystem";
    let random = "axiom: F(ran(1))";
    let errors = [
        (Scene::parse("a", "axiom: F(").unwrap_err(), ErrorKind::Scene),
        (grow("axiom: F(1)\nF(x) -> F(x/0)", options()), ErrorKind::Scene),
        (Scene::open("no/such/file.grow").unwrap_err(), ErrorKind::Io),
        (Scene::built_in("qqqqqqqq").unwrap_err(), ErrorKind::Request),
        (grow(doubling, options().preset("none")), ErrorKind::Request),
        (grow(doubling, options().select(&[0])), ErrorKind::Request),
        (grow(doubling, options().forest(1_000_000)), ErrorKind::Request),
        (grow(doubling, options().step(u32::MAX)), ErrorKind::Request),
        (grow(doubling, options().color_by("sap")), ErrorKind::Request),
        (grow(random, options().every_tree().color_by("age")), ErrorKind::Request),
        (grow(doubling, options().step(40)), ErrorKind::Memory),
        (grow(doubling, options().step(16).max_memory(500_000)), ErrorKind::Memory),
        (grow(cpfg, options()), ErrorKind::Memory),
    ];
    for (error, kind) in errors {
        assert_eq!(error.kind(), kind, "{error}");
        let text = error.to_string();
        let names_flag =
            text.split(" --").skip(1).any(|rest| rest.starts_with(char::is_alphabetic));
        assert!(!names_flag && !text.contains("`arbora "), "{text}");
        assert!(
            error.reports().iter().all(|report| !report.is_warning() && report.hint().is_some())
        );
    }
}

#[test]
fn a_cpfg_model_that_cannot_fit_is_refused_before_it_grows() {
    let model = scene("Lsystem: 1\nderivation length: 40\nAxiom: F\nF --> FF\nendlsystem");
    let progress = Progress::new();
    assert_eq!(
        model.grow_with(&Options::default(), &progress).unwrap_err().kind(),
        ErrorKind::Memory
    );
    assert_eq!(progress.step(), 0);
}

#[test]
fn a_layout_can_be_chosen() {
    let options = Options::default().forest(4).layout(Layout::Row);
    let geometry = scene("axiom: F").grow(&options).unwrap().geometry().unwrap();
    assert_eq!(geometry.trees().iter().map(|tree| tree.root()[2]).collect::<Vec<_>>(), [0.0; 4]);
}

struct InMemory(&'static [(&'static str, &'static str)]);

impl Files for InMemory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = self.0.iter().find(|(name, _)| Path::new(name) == path);
        file.map(|(_, text)| text.as_bytes().to_vec()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn list(&self, _: &Path) -> Vec<PathBuf> {
        self.0.iter().map(|(name, _)| name.into()).collect()
    }
}

#[test]
fn a_model_reads_all_its_files_through_the_caller() {
    const MODEL: &str =
        "#include \"size.h\"\nLsystem: 1\nderivation length: 0\nAxiom: +F(SIZE)\nendlsystem";
    let files =
        InMemory(&[("a.l", MODEL), ("size.h", "#define SIZE 3"), ("a.v", "angle increment: 90")]);
    let scene = Scene::parse_with("a.l", MODEL, &files).unwrap();
    let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
    assert_eq!(geometry.segments()[0].end(), [-3.0, 0.0, 0.0]);
    assert!(scene.files().contains(&"size.h".into()));

    let error = Scene::parse_with("a.l", MODEL, &InMemory(&[("size.h", "\n#if 1")])).unwrap_err();
    let report = &error.reports()[0];
    assert_eq!((report.file(), report.position()), (Some("size.h"), Some((2, 1))));
}
