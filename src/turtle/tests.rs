use glam::{DVec3, Vec3};
use proptest::prelude::*;
use proptest::sample::select;

use super::command::Command;
use super::state::State;
use super::table::Fallback;
use super::*;
use crate::geometry::Geometry;
use crate::job::{Fault, Job};
use crate::syntax::Diagnostic;
use crate::testing::seeded;
use crate::word::{Alphabet, Imbalance, Word};

type Modules = Vec<(&'static str, Vec<f64>)>;

fn words() -> impl Strategy<Value = Modules> {
    let names = "F F F G f g + - | & ^ / \\ $ ! # ; , ' @O X".split(' ').collect::<Vec<_>>();
    let module =
        (select(names), prop::collection::vec(-50.0..50.0, 0..3)).prop_map(|module| vec![module]);
    module.prop_recursive(5, 80, 6, |inner| {
        (prop::collection::vec(inner, 0..7), any::<bool>()).prop_map(|(parts, is_branch)| {
            let bracket = |name| if is_branch { vec![(name, vec![])] } else { vec![] };
            [bracket("["), parts.concat(), bracket("]")].concat()
        })
    })
}

fn draw(modules: &Modules, settings: &Settings, grain: usize) -> Result<Geometry, Fault> {
    let (mut alphabet, mut symbols, mut values) = (Alphabet::default(), Vec::new(), Vec::new());
    for (at, (name, parameters)) in modules.iter().enumerate() {
        if at % 2 == 0 && !parameters.is_empty() {
            symbols.extend(alphabet.fixed_symbol(name, parameters.clone()));
        } else {
            symbols.push(alphabet.symbol(name, parameters.len()));
            values.extend(parameters);
        }
    }
    let word = Word::new(symbols, values, &alphabet, grain);
    Turtle::new(&alphabet, settings).draw(&word, &[], Job::for_test(), |imbalance| {
        Diagnostic::error(None, format!("{imbalance:?}"))
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn chunks_agree_with_the_reference(parts in prop::collection::vec(words(), 1..12), grain in 1usize..20, bends: bool) {
        let modules = parts.concat();
        let tropism = bends.then_some(DVec3::new(0.1, -0.3, 0.0));
        let settings = Settings { angle: 25.0, roll_angle: 25.0, length: 2.0, width: 1.0, width_step: 0.25, heading: 80.0, tropism, ..Settings::default() };
        let (chunked, whole) = (draw(&modules, &settings, grain).unwrap(), draw(&modules, &settings, usize::MAX).unwrap());
        prop_assert_eq!(chunked.segments(), whole.segments());
        prop_assert_eq!(chunked.spheres(), whole.spheres());

        let (segments, spheres) = reference::draw(&modules, &settings);
        let close = |a: [f32; 3], b: [f32; 3]| Vec3::from(a).abs_diff_eq(b.into(), 1e-3);
        prop_assert_eq!((segments.len(), spheres.len()), (whole.segments().len(), whole.spheres().len()));
        for (fast, plain) in whole.segments().iter().zip(&segments) {
            prop_assert!(close(fast.start(), plain.start()) && close(fast.end(), plain.end()), "{fast:?} != {plain:?}");
            prop_assert_eq!((fast.width(), fast.end_width(), fast.color()), (plain.width(), plain.end_width(), plain.color()));
        }
        for (fast, plain) in whole.spheres().iter().zip(&spheres) {
            prop_assert!(close(fast.center(), plain.center()) && fast.radius() == plain.radius());
        }
    }

    #[test]
    fn surfaces_do_not_depend_on_chunks(
        parts in prop::collection::vec((words(), select(&["{", ".", ".", "}", "~leaf", "@Gs", "@Gc", "@Gc", "@Ge", "_", "@D", "@R"][..])), 1..20),
        grain in 1usize..20,
        kind in 0..3,
    ) {
        let modules: Modules = parts.into_iter().flat_map(|(word, name)| [word, vec![(name, if name.starts_with(['@', '_']) { vec![0.5] } else { vec![] })]]).flatten().collect();
        let mut dialect = Dialect::default();
        if kind == 2 {
            let added = [("_", ExtendedAction::SetElasticityAfterMove), ("@D", ExtendedAction::SetScale), ("@R", ExtendedAction::SetHeading)];
            dialect.commands.extend(added.map(|(name, action)| Entry::extended(name, action)));
        }
        let library = ShapeLibrary { has_smooth_stems: kind == 1, ..ShapeLibrary::default() };
        let settings = Settings { angle: 25.0, length: 2.0, width: 1.0, heading: 90.0, library, dialect, ..Settings::default() };
        let [chunked, whole] = [grain, usize::MAX].map(|grain| draw(&modules, &settings, grain).unwrap());
        prop_assert_eq!(chunked.segments(), whole.segments());
        prop_assert!(chunked.triangles().eq(whole.triangles()));
    }

    #[test] fn unpaired_brackets_are_found_wherever_chunks_meet(names in prop::collection::vec(select(&["[", "]", "F"][..]), 0..12), grain in 1usize..5) {
        let modules: Modules = names.iter().map(|&name| (name, vec![])).collect();
        let symbols: Vec<u16> = names.iter().map(|name| ["[", "]"].iter().position(|bracket| bracket == name).unwrap_or(3) as u16).collect();
        let expected = Imbalance::of(&symbols).map(|imbalance| Fault::Scene(Diagnostic::error(None, format!("{imbalance:?}"))));
        prop_assert_eq!(draw(&modules, &Settings::default(), grain).err(), expected);
    }
}

#[test]
fn a_dialect_may_replace_the_whole_table() {
    let commands = vec![
        Entry::new("A", Action::Draw).or(Fallback::Length).times(0.5),
        Entry::new("+", Action::Turn).or(Fallback::Number(-90.0)),
    ];
    let dialect = Dialect { commands, ..Dialect::default() };
    let settings = Settings { length: 4.0, dialect, ..Settings::default() };
    let modules = ["A", "[", "+", "A", "]", "F", "-", "A"].map(|name| (name, vec![])).to_vec();
    let geometry = draw(&modules, &settings, 2).unwrap();
    let ends: Vec<_> = geometry.segments().iter().map(|segment| segment.end()).collect();
    assert_eq!(ends, [[2.0, 0.0, 0.0], [2.0, -2.0, 0.0], [4.0, 0.0, 0.0]]);
}

#[test]
fn hot_structs_stay_small() {
    assert_eq!((size_of::<State>(), size_of::<Command>()), (112, 32));
}
