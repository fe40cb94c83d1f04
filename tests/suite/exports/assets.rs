//! Materials, images, budgets and the other options of meshes, as they are read back from files.

use std::collections::HashMap;

use arbora::export::{self, Instancing, MeshOptions, SaveOptions};
use arbora::{ErrorKind, Options, Scene};
use glam::Vec3;

use super::geometry;
use super::glb::{Glb, Likeness, Triangle, bounds};
use crate::program::Folder;

/// A small tree with generated bark, and leaves of two colours.
const TREE: &str = "steps: 6\nangle: 30\npalette: #6b5540, #4b7d2f, #b4cc52\n\
    material: 0 = furrowed bark, roughness 0.8\nmaterial: leaf = oak leaf\naxiom: A(1)\n\
    A(w) -> ;(0)!(w)F(4*w)/(ran(80, 140))[+A(0.6*w)]-(10)A(0.75*w)\n\
    interpretation:\nA(w) -> ;(1)~leaf ;(2)+(60)~leaf";

fn exported(folder: &Folder, arguments: &str) -> Glb {
    folder.ask(&format!("export {arguments} -o a.glb"));
    let file = Glb::open(&folder.path("a.glb"));
    assert!(file.json["extensionsRequired"].is_null());
    file
}

/// The total area of some triangles, and their centre of area.
fn summary(triangles: &[Triangle]) -> (f32, Vec3) {
    let term = |triangle: &Triangle| {
        let [a, b, c] = triangle.corners.map(|corner| corner.position.as_dvec3());
        ((a + b + c) / 3.0).extend(1.0) * (b - a).cross(c - a).length() / 2.0
    };
    let sum: glam::DVec4 = triangles.iter().map(term).sum();
    (sum.w as f32, (sum.truncate() / sum.w).as_vec3())
}

#[track_caller]
fn assert_same_surface(a: &[Triangle], b: &[Triangle], tolerance: f32) {
    let [(area, center), (other_area, other_center)] = [a, b].map(summary);
    assert!((area / other_area - 1.0).abs() < tolerance, "{area} {other_area}");
    assert!(center.distance(other_center) < tolerance * area.sqrt(), "{center} {other_center}");
}

#[test]
fn bark_and_leaves_have_materials_of_their_own() {
    let folder = Folder::with("tree.grow", TREE);
    folder.write("plain.grow", "axiom: F[+F~leaf]F");
    let plain = exported(&folder, "plain.grow");
    assert!(plain.names("materials") == ["bark", "leaves"] && plain.images.is_empty());

    let file = exported(&folder, "tree.grow");
    assert_eq!(file.names("images"), ["bark", "bark-normal", "leaves"]);
    let [bark, leaves] = [0, 1].map(|index| &file.json["materials"][index]);
    assert_eq!(bark["pbrMetallicRoughness"]["roughnessFactor"], 0.8);
    assert!(bark["alphaMode"].is_null() && bark["extensions"].is_null());
    assert_eq!(leaves["alphaMode"], "MASK");
    assert!(leaves["extensions"]["KHR_materials_diffuse_transmission"].is_object());
    assert!(file.images[2].1.iter().any(|texel| texel[3] == 0));

    // A tangent points the way that u grows, around the trunk, and the image's top is along it.
    let attributes = &file.json["meshes"][0]["primitives"][0]["attributes"];
    let [positions, normals, tangents] =
        ["POSITION", "NORMAL", "TANGENT"].map(|name| file.floats(&attributes[name]));
    let on_trunk =
        (0..positions.len() / 3).filter(|at| (1.0..3.0).contains(&positions[3 * at + 1]));
    let tops = Vec::from_iter(on_trunk.map(|at| {
        let normal = Vec3::from_slice(&normals[3 * at..]);
        normal.cross(Vec3::from_slice(&tangents[4 * at..])) * tangents[4 * at + 3]
    }));
    assert!(!tops.is_empty() && tops.iter().all(|top| top.y.abs() > 0.9), "{tops:?}");
}

#[test]
fn an_image_and_the_colours_of_vertices_give_the_palette() {
    let text = "palette: #804020, #20c040\nmaterial: leaf = oak leaf\naxiom: ~leaf f(2) ;(1)~leaf";
    let file = exported(&Folder::with("a.grow", text), "a.grow");
    let plant = geometry(text);
    for (color, y) in plant.palette().iter().zip([0.0, -2.0]) {
        let projection = glam::Affine3A::from_translation(Vec3::new(0.5, y, 0.0));
        let pixels = file.draw(&file.triangles(0), projection, 128);
        let colors: Vec<Vec3> = pixels.iter().filter_map(|pixel| pixel.color).collect();
        let mean = colors.iter().sum::<Vec3>() / colors.len() as f32;
        assert!(mean.abs_diff_eq(Vec3::from_slice(&color.linear()), 0.02), "{mean}");
    }
}

#[test]
fn a_limb_is_one_closed_tube() {
    for material in ["", "material: 0 = smooth bark\n"] {
        let folder = Folder::with("a.grow", &format!("{material}axiom: !(0.4)F+(20)F&(30)!(0.3)F"));
        let triangles = exported(&folder, "a.grow").triangles(0);
        let mut edges: HashMap<[[u32; 3]; 2], i32> = HashMap::new();
        for Triangle { corners, .. } in &triangles {
            let [a, b, c] = corners.map(|corner| corner.position.to_array().map(f32::to_bits));
            [[a, b], [b, c], [c, a]]
                .into_iter()
                .for_each(|edge| *edges.entry(edge).or_default() += 1);
        }
        assert!(edges.iter().all(|(&[a, b], &count)| count == 1 && edges[&[b, a]] == 1));
        // Euler's formula holds for one closed surface, and not for several.
        let points: std::collections::HashSet<_> = edges.keys().map(|[point, _]| point).collect();
        assert_eq!(points.len() + triangles.len() - edges.len() / 2, 2);
    }
}

#[test]
fn an_obj_has_its_images_beside_it_or_leaves_nothing() {
    let folder = Folder::with("tree.grow", TREE);
    std::fs::create_dir(folder.path("my-tree.leaves-color2.png")).unwrap();
    folder.run("export tree.grow -o my$tree.obj").assert_fails(1, &["leaves-color2.png"]);
    assert_eq!(folder.files(), ["my-tree.leaves-color2.png", "tree.grow"]);

    folder.ask("export tree.grow -o a.obj");
    let (models, materials) =
        tobj::load_obj(folder.path("a.obj"), &tobj::GPU_LOAD_OPTIONS).unwrap();
    assert!(models.iter().all(|own| own.mesh.texcoords.len() / 2 == own.mesh.positions.len() / 3));
    let mut found = Vec::new();
    for own in materials.unwrap() {
        let maps = [own.diffuse_texture, own.normal_texture, own.dissolve_texture];
        assert!(maps.iter().flatten().all(|name| folder.path(name).is_file()));
        found.push(format!(
            "{}: {}",
            own.name,
            Vec::from_iter(maps.into_iter().flatten()).join(" ")
        ));
    }
    let expected = [
        "bark-color0: a.bark-color0.png a.bark.normal.png",
        "leaves-color1: a.leaves-color1.png a.leaves.alpha.png",
        "leaves-color2: a.leaves-color2.png a.leaves.alpha.png",
    ];
    assert_eq!(found, expected);
}

#[test]
fn twenty_thousand_triangles_keep_a_tree_s_outline_and_colour() {
    let folder = Folder::new();
    // Hanging shoots and bare twigs are thinner than the cells of the finer grids.
    for (scene, finest_grid) in [
        ("broadleaf", 512),
        ("birch", 256),
        ("spruce", 512),
        ("weeping", 128),
        ("broadleaf --preset winter", 128),
    ] {
        let whole = exported(&folder, scene);
        let reduced = exported(&folder, &format!("{scene} --triangles 20000"));
        assert!(folder.path("a.glb").metadata().unwrap().len() < 4_000_000, "{scene}");
        assert!(reduced.triangles(0).len() <= 20_000, "{scene}");
        let likeness = Likeness::of(&whole, &reduced);
        let overlaps = likeness.overlaps.iter().flat_map(|all| all.iter().zip(Likeness::GRIDS));
        let mut judged = overlaps.filter(|&(_, grid)| grid <= finest_grid);
        assert!(judged.all(|(&overlap, _)| overlap > 0.85), "{scene}: {likeness:?}");
        assert!(likeness.color_error < 0.2, "{scene}: {likeness:?}");
    }
}

#[test]
fn any_plant_meets_any_budget() {
    let folder = Folder::with("tree.grow", TREE);
    folder.write(
        "odd.grow",
        "obstacle: sphere (3, 0, 0) 1\naxiom: F(0)!(0)F@O(0)~leaf(1,0,1){.f.+f.}@GsG@Ge",
    );
    let scenes = [
        "tree.grow",
        "odd.grow",
        "herb --step 9",
        "hilbert --step 2",
        "koch --step 3",
        "tree.grow --forest 3",
    ];
    for scene in scenes {
        for budget in [3, 90, 700] {
            let count =
                exported(&folder, &format!("{scene} --triangles {budget}")).triangles(0).len();
            assert!(
                (budget / 8..=budget).contains(&count) && count > 0,
                "{scene}: {count} of {budget}"
            );
        }
    }
    let whole = exported(&folder, "tree.grow");
    let ample = exported(&folder, "tree.grow --triangles 1000000");
    assert_eq!(whole.json["accessors"], ample.json["accessors"]);
    // Six triangles are three crossed cards, each of which shows the whole tree from one side.
    let likeness = Likeness::of(&whole, &exported(&folder, "tree.grow --triangles 6"));
    assert!(likeness.overlaps[0][3] > 0.75, "{likeness:?}");

    folder.run("export tree.grow --triangles 1 -o b.glb").assert_fails(1, &["--triangles 2 or"]);
    let forest = "export tree.grow --forest 50 --variants 2 --triangles 99 -o b.obj";
    folder.run(forest).assert_fails(1, &["--triangles 100 or"]);
}

#[test]
fn a_budget_gives_the_same_file_on_any_number_of_threads() {
    let folder = Folder::with("tree.grow", TREE);
    let [one, three] = [1, 3].map(|threads| {
        folder.ask(&format!(
            "export tree.grow --step 9 --triangles 900 --threads {threads} -o a.glb"
        ));
        std::fs::read(folder.path("a.glb")).unwrap()
    });
    assert!(one == three);
}

#[test]
fn each_level_of_detail_has_a_quarter_of_the_triangles() {
    let file = exported(&Folder::with("tree.grow", TREE), "tree.grow --lods 3 --triangles 1600");
    assert_eq!(file.names("nodes"), [0, 1, 2].map(|level| format!("tree.grow_LOD{level}")));
    assert_eq!(file.json["nodes"][0]["extensions"]["MSFT_lod"]["ids"], serde_json::json!([1, 2]));
    for (level, most) in [1600, 400, 100].into_iter().enumerate() {
        assert!((most / 4 + 1..=most).contains(&file.triangles(level).len()), "{level}");
    }
}

#[test]
fn instances_draw_the_same_forest_from_a_smaller_file() {
    let folder =
        Folder::with("tree.grow", &TREE.replace(";(2)+(60)~leaf", ";(2)+(60)~leaf(-1,2,0)"));
    let [plain, trees, all] = ["", "--instances=trees", "--instances"].map(|option| {
        let file =
            exported(&folder, &format!("tree.grow --forest 6 --variants 2 --height 3 {option}"));
        (
            file.triangles(0),
            file.json["buffers"][0]["byteLength"].as_u64(),
            file.json["extensionsUsed"].to_string(),
        )
    });
    assert_same_surface(&plain.0, &trees.0, 0.01);
    assert_same_surface(&trees.0, &all.0, 1e-4);
    assert!(plain.1 > trees.1 && trees.1 > all.1);
    assert!(!trees.2.contains("instancing") && all.2.contains("EXT_mesh_gpu_instancing"));
    assert!((bounds(&all.0)[1].y - 3.0).abs() < 0.1);
}

#[test]
fn a_height_scales_the_plant_about_its_root() {
    let folder = Folder::with("tree.grow", TREE);
    let [min, max] = bounds(&exported(&folder, "tree.grow").triangles(0));
    let scaled = bounds(&exported(&folder, "tree.grow --height 2.5").triangles(0));
    let expected = [min, max].map(|corner| corner * 2.5 / (max - min).y);
    assert!((0..2).all(|at| scaled[at].abs_diff_eq(expected[at], 1e-5)), "{scaled:?}");
    folder.write("flat.grow", "axiom: &(90){.f.+(90)f.}");
    folder.run("export flat.grow --height 1 -o a.obj").assert_fails(1, &["no height"]);
}

#[test]
fn wind_weights_follow_the_way_from_the_root() {
    // The trunk is 8 long. A bough of 6 leaves it half way up, and ends in a leaf.
    let text = "axiom: !(0.1)F(4)[-(90)!(0.05)F(6)~leaf]F(4)";
    let folder = Folder::with("a.grow", text);
    let file = exported(&folder, "a.grow --wind-weights");
    let mut most_flutter = 0.0;
    for Triangle { corners, material } in file.triangles(0) {
        for corner in corners {
            let out = corner.position.x.abs().min(6.0);
            let is_bough = corner.wind.z > 0.0;
            let way = if is_bough { 4.0 + out } else { corner.position.y.clamp(0.0, 8.0) };
            let expected = glam::Vec2::new(way / 10.0, if is_bough { out / 6.0 } else { 0.0 });
            assert!(
                corner.wind.truncate().truncate().abs_diff_eq(expected, 0.01),
                "{}",
                corner.wind
            );
            assert!(material == 1 || corner.wind.w == 0.0);
            most_flutter = corner.wind.w.max(most_flutter);
        }
    }
    assert_eq!(most_flutter, 1.0);

    let file = exported(&folder, "a.grow --wind-weights --instances");
    let arrays = &file.json["nodes"][1]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
    assert_eq!(file.floats(&arrays["_WIND"])[..2], [1.0, 1.0]);
    let cards = exported(&folder, "birch --step 14 --triangles 600 --wind-weights").triangles(0);
    let mut weights = cards.iter().flat_map(|own| own.corners).map(|corner| corner.wind);
    assert!(weights.all(|own| own.cmpge(glam::Vec4::ZERO).all() && own.max_element() <= 1.0));
}

#[test]
fn a_landscape_stands_on_its_ground() {
    let folder = Folder::with("pole.grow", "axiom: !(0.1)F(5)");
    folder.write("tuft.grow", "axiom: ~lance");
    folder.write("wood.grow", "forest: 30\nspecies: pole.grow\ncover: 3 tuft.grow");
    for (options, most) in [("", usize::MAX), ("--instances", usize::MAX), ("--triangles 900", 900)]
    {
        let file = exported(&folder, &format!("wood.grow {options}"));
        let material = file.names("materials").iter().position(|&name| name == "ground").unwrap();
        let all = file.triangles(0);
        assert!(all.len() <= most);
        let ground = all.iter().filter(|own| own.material == material);
        let ground: Vec<_> = ground.map(|own| own.corners.map(|corner| corner.position)).collect();
        let [min, max] = bounds(&all);
        assert!(ground.as_flattened().iter().any(|corner| corner.x == min.x && corner.z == max.z));
        folder.ask("export wood.grow -o a.csv");
        for row in folder.segments("a.csv") {
            let root = glam::DVec3::from_slice(&row).as_vec3();
            let is_under = |&&[a, b, c]: &&[Vec3; 3]| {
                [[a, b], [b, c], [c, a]]
                    .iter()
                    .all(|&[from, to]| (to - from).cross(root - from).y >= 0.0)
            };
            let [a, b, c] = *ground.iter().find(is_under).unwrap();
            assert!((root - a).dot((b - a).cross(c - a).normalize()).abs() < 0.05, "{options}");
        }
    }
}

#[test]
fn a_format_refuses_what_it_cannot_hold() {
    let folder = Folder::new();
    for (option, format) in [
        ("--lods 2", "obj"),
        ("--instances", "obj"),
        ("--wind-weights", "obj"),
        ("--triangles 99", "svg"),
        ("--height 2", "csv"),
        ("--height 2", "xlsx"),
    ] {
        let flag = option.split(' ').next().unwrap();
        folder.run(&format!("export koch {option} -o a.{format}")).assert_fails(1, &[format, flag]);
    }
    let plant = geometry("axiom: F");
    let none = MeshOptions::default();
    for mesh in [none.lods(0), none.lods(9), none.height(f64::NAN), none.triangles(0)] {
        let saved = export::save(&plant, folder.path("a.glb"), &SaveOptions::default().mesh(mesh));
        assert_eq!(saved.unwrap_err().kind(), ErrorKind::Request);
    }
    assert!(folder.files().is_empty());
}

#[test]
fn the_library_saves_what_the_command_does() {
    let folder = Folder::with("tree.grow", TREE);
    let options = Options::default().forest(4).variants(2);
    let forest = Scene::parse("tree", TREE).unwrap().grow(&options).unwrap().geometry().unwrap();
    let mesh = MeshOptions::default().triangles(2000).lods(2).height(7.0).wind_weights(true);
    let options = SaveOptions::default().mesh(mesh.instances(Instancing::Trees));
    export::save(&forest, folder.path("a.glb"), &options).unwrap();
    let flags = "--triangles 2000 --lods 2 --height 7 --wind-weights --instances=trees";
    folder.ask(&format!("export tree.grow --forest 4 --variants 2 {flags} -o b.glb"));
    let [saved, written] = ["a.glb", "b.glb"].map(|name| std::fs::read(folder.path(name)).unwrap());
    assert!(saved == written);
}
