//! Tubes are closed, keep their corners or their smoothness, and carry an image at a steady scale.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use proptest::prelude::*;

use super::bark::Bark;
use super::*;
use crate::geometry::{Geometry, IndexedMesh, Material, Segment};
use crate::testing::seeded;
use crate::{Options, Scene};

const FINE: Fineness = Fineness { sides: 24, tolerance: 2e-3, least_width: 0.0 };

/// Draws a word. If it `has_bark`, that is on every colour, and its image is one unit square.
fn drawn(word: &str, has_bark: bool) -> Geometry {
    let scene = Scene::parse("a", &format!("axiom: {word}")).unwrap();
    let mut geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
    let material = Material { is_bark: has_bark, size: Some(1.0), ..Material::default() };
    geometry.look.materials = vec![material; geometry.look.palette.len()];
    geometry
}

fn limbs(word: &str, has_bark: bool) -> Limbs {
    Limbs::among(&drawn(word, has_bark), 0..usize::MAX, 0.0)
}

/// How far each vertex is from the root, which is its v, since the image is one unit high.
fn distances(mesh: &IndexedMesh) -> Vec<f32> {
    mesh.vertices.iter().map(|vertex| 1.0 - vertex.uv.y).collect()
}

fn corners(mesh: &IndexedMesh, triangle: [u32; 3]) -> [Vec3; 3] {
    triangle.map(|at| mesh.vertices[at as usize].position)
}

/// Whether each edge is run through as often in one direction as in the other.
fn is_closed(mesh: &IndexedMesh) -> bool {
    let mut balances = HashMap::new();
    for &triangle in &mesh.triangles {
        let [a, b, c] = corners(mesh, triangle).map(|point| point.to_array().map(f32::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balances.entry((from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    balances.values().all(|&balance| balance == 0)
}

fn volume(mesh: &IndexedMesh) -> f32 {
    let cone = |[a, b, c]: [Vec3; 3]| a.dot(b.cross(c)) / 6.0;
    mesh.triangles.iter().map(|&triangle| cone(corners(mesh, triangle))).sum()
}

#[test]
fn the_widest_and_straightest_segment_carries_on_a_limb() {
    let limbs =
        limbs("!(1) F(5) [+(40) F(5) [-(30) !(0.2) F(2)] F(3)] F(5) [!(0.1) F] +(20) F(5)", false);
    let found: Vec<_> = limbs
        .iter()
        .map(|own| (&own.segments[..], own.parent, own.order, own.distance.round()))
        .collect();
    let expected: [(&[u32], _, _, _); 4] = [
        (&[0, 4, 6], None, 0, 0.0),
        (&[1, 3], Some(0), 1, 5.0),
        (&[2], Some(1), 2, 10.0),
        (&[5], Some(0), 1, 10.0),
    ];
    assert_eq!(found, expected);
}

#[test]
fn segments_of_no_length_and_retraced_ones_break_no_limb() {
    for word in ["F F(0) F", "F +(33) F F(-1) -(33) F", "F +(33) F f(-1) -(33) F", "F [F] F"] {
        let limbs = limbs(word, false);
        assert_eq!(limbs[0].segments.len(), 2, "{word}");
        assert_eq!(limbs[0].length(), 2.0, "{word}");
        assert!(limbs[1..].iter().all(|limb| limb.parent == Some(0) && limb.length() > 0.9));
    }
    let ball = limbs("!(2) F(0)", true).tube(0, FINE);
    assert!((volume(&ball) / (2.0 * TAU / 3.0) - 1.0).abs() < 0.05);
}

#[test]
fn a_limb_with_no_bark_keeps_its_corners() {
    let limbs = limbs("!(1) F(5) F(5) +(90) F(10) &(120) F(10)", false);
    assert_eq!(limbs.len(), 1);
    let mesh = limbs.tube(0, FINE);
    let along = distances(&mesh);
    let mut rings: Vec<f32> = along.into_iter().filter(|at| (0.0..=30.0).contains(at)).collect();
    rings.dedup();
    assert_eq!(rings, [0.0, 10.0, 20.0, 30.0]);
    // A mitre gives to one segment what it takes from the other.
    let exact = 30.0 * TAU / 8.0 + TAU / 12.0;
    assert!((volume(&mesh) / exact - 1.0).abs() < 0.02);
}

#[test]
fn bark_bends_smoothly_and_holds_every_node() {
    let geometry = drawn("f !(1) F(6) +(40) F(0.01) F(5) -(70) !(0.6) F(9) &(25) F(2)", true);
    let limbs = Limbs::among(&geometry, 0..usize::MAX, 0.0);
    let axis = &limbs[0].axis;
    let headings: Vec<Vec3> = (0..440).map(|at| axis.at(0.05 * at as f32).heading).collect();
    assert!(headings.windows(2).all(|pair| pair[0].angle_between(pair[1]) < 0.1));
    let mut along = 0.0;
    for segment in geometry.segments() {
        assert!(Bark::new(&limbs[0], 1.0).project(segment.start().into(), along).height < 0.0);
        along += chains::step_of(segment).length();
    }
}

#[test]
fn the_rim_of_a_collar_lies_on_its_parent_and_has_its_normals() {
    for (angle, width) in [(25, 1.0), (50, 2.0), (90, 0.4), (120, 1.4)] {
        let limbs = limbs(&format!("f !(2) F(8) [+({angle}) !({width}) F(12)] -(10) F(12)"), true);
        let parent = limbs.tube(0, Fineness { sides: 96, tolerance: 1e-4, ..FINE });
        for rim in &limbs.tube(1, FINE).vertices[1..=FINE.sides as usize] {
            let distance = |at: Vec3| at.distance(rim.position);
            let vertices = parent.vertices.iter();
            let nearest =
                vertices.min_by(|a, b| distance(a.position).total_cmp(&distance(b.position)));
            let offset = rim.position - nearest.unwrap().position;
            assert!(offset.dot(rim.normal).abs() < 0.03, "{angle}°");
            assert!(
                nearest.unwrap().normal.angle_between(rim.normal).to_degrees() < 6.0,
                "{angle}°"
            );
        }
    }
}

#[test]
fn a_trunk_flares_into_the_ground_even_if_it_leans() {
    let limbs = limbs("!(2) +(20) F(20)", true);
    let mesh = limbs.tube(0, FINE);
    let along = distances(&mesh);
    let bottom = mesh.vertices.iter().zip(&along).filter(|&(_, &at)| at < 0.0);
    let bottom: Vec<Vec3> = bottom.map(|(vertex, _)| vertex.position).collect();
    assert!(bottom.iter().all(|point| point.y < 0.0));
    assert!(bottom.iter().any(|point| point.length() > 1.6));
    for word in ["f !(2) F(20)", "!(2) [F(20)] &(170) F(5)"] {
        assert!(self::limbs(word, true)[0].foot.is_none(), "{word}");
    }
}

#[test]
fn the_image_keeps_its_size_from_a_trunk_to_a_twig() {
    let word = "f !(3) F(20) F(20) !(1.2) &(20) F(15) +(20) F(15) !(0.1) F(5)";
    let mesh = limbs(word, true).tube(0, FINE);
    let along = distances(&mesh);
    let is_side =
        |triangle: &&[u32; 3]| triangle.iter().all(|&at| (0.0..75.0).contains(&along[at as usize]));
    for &triangle in mesh.triangles.iter().filter(is_side) {
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            let [from, to] = [from, to].map(|at| mesh.vertices[triangle[at] as usize]);
            let scale = from.uv.distance(to.uv) / from.position.distance(to.position);
            assert!((0.6..1.6).contains(&scale), "{scale} at {}", from.position);
        }
    }
    // Where it does not taper, the two sides of the seam are a whole number of repeats apart.
    let first = along.iter().position(|&at| at == 0.0).unwrap();
    let [left, right] = [0, FINE.sides as usize].map(|side| mesh.vertices[first + side].uv);
    assert_eq!(right - left, Vec2::new(9.0, 0.0));
}

#[test]
fn the_image_stays_in_place_from_one_level_of_detail_to_another() {
    let limbs = limbs("f !(3) F(9) +(25) !(2.2) F(9) &(30) !(1) F(9)", true);
    let fine = limbs.tube(0, Fineness { sides: 96, tolerance: 0.0, ..FINE });
    let mesh = limbs.tube(0, Fineness { sides: 6, tolerance: 0.2, ..FINE });
    let along = distances(&mesh);
    for (vertex, _) in mesh.vertices.iter().zip(along).filter(|(_, at)| (0.0..=27.0).contains(at)) {
        let same = fine.vertices.iter().find(|other| other.uv.distance(vertex.uv) < 1e-4);
        assert!(same.unwrap().position.distance(vertex.position) < 0.1);
    }
}

#[test]
fn bark_and_a_bare_stem_are_different_limbs() {
    let mut geometry = drawn(";(1) F ;(0) F ;(1) F ;(0) F ;(1) F F", true);
    geometry.look.materials.truncate(1);
    let limbs = Limbs::among(&geometry, 0..usize::MAX, 0.0);
    let found: Vec<_> = limbs.iter().map(|limb| (&limb.segments[..], limb.is_bark)).collect();
    assert_eq!(found, [(&[0][..], false), (&[1, 2, 3], true), (&[4, 5], false)]);
}

#[test]
fn each_tree_of_a_forest_has_its_own_limbs() {
    let scene = Scene::parse("a", "forest: 3\naxiom: F[+F]F").unwrap();
    let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
    let limbs = Limbs::among(&geometry, 0..usize::MAX, 0.0);
    let parents: Vec<_> = limbs.iter().map(|limb| limb.parent).collect();
    assert_eq!(parents, [None, Some(0), None, Some(2), None, Some(4)]);
    assert_eq!(limbs[5].segments, [7]);
}

fn words() -> impl Strategy<Value = String> {
    let modules =
        "F F F(0) F(0.01) F(6) F(-1) f +(90) +(179) -(30) &(8) /(70) !(0) !(1e-9) !(0.3) !(3) ;";
    let module = prop::sample::select(modules.split(' ').map(String::from).collect::<Vec<_>>());
    module.prop_recursive(3, 60, 12, |inner| {
        let run = prop::collection::vec(inner, 1..12).prop_map(|run| run.join(" "));
        (run, any::<bool>())
            .prop_map(|(run, is_branch)| if is_branch { format!("[{run}]") } else { run })
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_tube_is_closed_and_finite(word in words(), has_bark: bool, sides in 3u32..12) {
        let limbs = limbs(&format!("F {word}"), has_bark);
        for index in 0..limbs.len() {
            let mesh = limbs.tube(index, Fineness { sides, ..FINE });
            prop_assert!(is_closed(&mesh));
            for vertex in &mesh.vertices {
                prop_assert!(vertex.position.length() < 500.0 && vertex.uv.is_finite());
                prop_assert!(vertex.normal.is_normalized());
            }
            for triangle in &mesh.triangles {
                let [a, b, c] = triangle.map(|at| mesh.vertices[at as usize].color);
                prop_assert!(a == b && a == c);
            }
        }
    }

    #[test]
    fn links_are_those_of_a_plain_search(ends in prop::collection::vec((0..9u8, 0..9u8, 1..3u8), 0..40)) {
        let point = |at: u8| Vec3::new((at % 3).into(), (at / 3).into(), 0.0);
        let segment = |&(from, to, width): &(u8, u8, u8)| Segment::new(point(from), point(to), width.into(), 0);
        let segments: Vec<Segment> = ends.iter().map(segment).collect();
        prop_assert_eq!(chains::links(&segments), reference::links(&segments));
    }
}
