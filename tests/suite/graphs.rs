use std::collections::BTreeSet;

use arbora::{Geometry, Options, Scene};

use crate::program::Folder;

fn geometry(name: &str, options: Options) -> Geometry {
    Scene::built_in(name).unwrap().grow(&options).unwrap().geometry().unwrap()
}

/// The numbers in each innermost pair of brackets of a printed graph.
fn strings(graph: &str) -> Vec<Vec<i32>> {
    let insides = graph
        .split('[')
        .filter_map(|piece| Some(piece.split_once(']')?.0.trim_start_matches("-contains-> ")));
    insides
        .filter_map(|inside| inside.split(' ').map(|number| number.parse().ok()).collect())
        .collect()
}

#[test]
fn a_glider_moves_one_cell_diagonally_in_four_generations() {
    let alive = |step, shift: i32| -> BTreeSet<[i32; 2]> {
        let cells = geometry("life", Options::default().step(step));
        cells
            .spheres()
            .iter()
            .filter(|cell| cell.color() == 1)
            .map(|cell| [cell.center()[0] as i32 + shift, cell.center()[1] as i32 - shift])
            .collect()
    };
    assert_eq!(alive(0, 0).len(), 5);
    assert_eq!(alive(4, 0), alive(0, 1));
    assert_ne!(alive(2, 0), alive(0, 0));
}

#[test]
fn the_share_of_primes_rises_and_no_one_appears() {
    let folder = Folder::new();
    let shares = [0, 5, 30].map(|step| {
        let soup =
            strings(&folder.ask(&format!(
                "derive primes --set molecules=200 --set collisions=0.1 --step {step}"
            )))
            .concat();
        assert!(soup.len() == 200 && !soup.contains(&1));
        soup.iter().filter(|&&n| (2..n).all(|divisor| n % divisor != 0)).count() as f64 / 200.0
    });
    assert!(
        shares[0] < 0.3 && shares[0] < shares[1] && shares[1] < shares[2] && shares[2] > 0.95,
        "{shares:?}"
    );
    assert_eq!(
        folder.stats("primes --set molecules=200 --set collisions=0.1 --step 5")["measures"]["primes"],
        shares[1]
    );
}

#[test]
fn crossing_over_keeps_the_alleles_and_happens_at_its_rate() {
    let mut crossings = 0;
    for graph in
        Folder::new().ask("derive crossing-over --set loci=21 --set rate=0.2 --forest 200").lines()
    {
        let [a, b] = &strings(graph)[..] else { panic!("{graph}") };
        assert!(a.len() == 21 && b.len() == 21 && a.iter().zip(b).all(|(a, b)| a + b == 3));
        crossings += a.windows(2).filter(|pair| pair[0] != pair[1]).count();
    }
    // 4,000 chances at one in five have a standard deviation of 25.
    assert!(crossings.abs_diff(800) < 100, "{crossings}");
}

#[test]
fn the_plant_equals_its_l_system_twin() {
    let twin = Scene::parse(
        "twin",
        &include_str!("../../scenes/graph-plant.grow").replace("system: graph", ""),
    )
    .unwrap();
    let (plant, twin) = (
        geometry("graph-plant", Options::default()),
        twin.grow(&Options::default()).unwrap().geometry().unwrap(),
    );
    assert!(
        plant.segments().len() > 200
            && plant.segments() == twin.segments()
            && plant.spheres() == twin.spheres()
    );
}

#[test]
fn children_come_from_the_chosen_parents() {
    let folder = Folder::new();
    let genomes = |arguments: &str| strings(&folder.ask(&format!("derive watchmaker {arguments}")));
    let still = "--set mutation=0.5";
    let (first, second) = (genomes(still), genomes(&format!("{still} --select 4")));
    assert!(
        first.len() == 15 && second.len() == 15 && first.iter().all(|genome| genome.len() == 9)
    );
    let likeness = |parent: &[i32]| {
        second
            .iter()
            .map(|child| child.iter().zip(parent).filter(|(a, b)| a == b).count())
            .sum::<usize>()
    };
    assert!(first.iter().all(|parent| likeness(parent) <= likeness(&first[3])));

    let run = "derive watchmaker --select 4 --select 2,9 --select 15";
    assert_eq!(
        folder.ask(&format!("{run} --threads 1")),
        folder.ask(&format!("{run} --threads 5"))
    );
    assert_eq!(folder.stats("watchmaker --select 4 --select 2,9")["step"], 2);
    assert!(folder.run("stats watchmaker --step 2").err.contains("waits for a choice"));
    folder.run("stats watchmaker --select 16").assert_fails(1, &["1 to 2 of the 15"]);
}

#[test]
fn no_two_biomorphs_overlap() {
    for seed in 0..10 {
        let brood = geometry("watchmaker", Options::default().set("mutation", 1.0).seed(seed));
        let cell = |[x, y, _]: [f32; 3]| {
            [x / 200.0, y / 220.0]
                .map(|at| Some(at.round() as i32).filter(|_| (at - at.round()).abs() < 0.41))
        };
        assert!(
            brood.segments().iter().all(|segment| cell(segment.start()) == cell(segment.end())
                && !cell(segment.end()).contains(&None))
        );
    }
}

#[test]
fn a_saved_individual_draws_as_it_did_in_its_brood() {
    let folder = Folder::new();
    folder.ask("convert watchmaker --select 2 --to individual --pick 1 -o one.grow");
    assert_eq!(folder.run("export one.grow -o one.csv").err, "");
    folder.ask("export watchmaker --select 2 -o brood.csv");
    let (one, brood) = (folder.segments("one.csv"), folder.segments("brood.csv"));
    assert!(!one.is_empty() && one.len() < brood.len() && brood.starts_with(&one));
    assert_eq!(
        strings(&folder.ask("derive one.grow")),
        strings(&folder.ask("derive watchmaker --select 2"))[..1]
    );
}
