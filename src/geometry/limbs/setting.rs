use super::tree::Setting;
use crate::geometry::plant::Geometry;
use std::ops::Range;
impl Setting {
    pub fn of_trees(geometry: &Geometry, least_width: f32) -> Vec<(Range<usize>, Self)> {
        let whole = Setting::in_place(geometry);
        let trees = geometry.trees().iter().map(|tree| {
            let ground = tree.planting.root.y;
            let least_width = least_width * tree.radius;
            (tree.segments(), Setting { ground, scale: tree.planting.scale, least_width, ..whole })
        });
        // What follows the trees is the ground cover, or all of a single plant.
        let last = geometry.trees().last();
        let rest = last.map_or(0, |tree| tree.segments.end)..geometry.segments().len();
        let radius = last.map_or(geometry.extent().radius() as f32, |tree| tree.radius);
        let rest = (rest, Setting { least_width: least_width * radius, ..whole });
        trees.chain([rest]).collect()
    }
}
