//! Draws the labelled edges of a graph, as thin lines between its nodes.

use glam::Vec3;

use crate::geometry::{Bounds, Geometry, Look, Segment};
use crate::job::{Fault, Job};
use crate::kinds::{GraphState, Interpreted};
use crate::scene::edge_color;
use crate::word::CLOSE;

/// The width of a line, as a share of its tree's radius.
const LINE_WIDTH: f64 = 0.003;

/// Returns a line for each edge whose label `is_shown`, and whose nodes the turtle reaches. The colour of
/// a line is the index of its label.
pub fn edge_lines(
    graph: &dyn GraphState,
    is_shown: &[bool],
    drawn: &Interpreted,
    geometry: &Geometry,
    job: Job,
) -> Result<Vec<Segment>, Fault> {
    let edges = || graph.labelled_edges().filter(|&(label, _)| is_shown[label]);
    let lines = edges().count() * size_of::<Segment>();
    // The geometry is copied to add the lines to it.
    job.reserve(2 * (geometry.bytes() + (lines + drawn.word.len() * size_of::<Vec3>()) as u64))?;

    // A node is at the first shape that it draws, or else where the turtle meets it.
    let draws = drawn.turtle.drawing_symbols();
    let mut nodes: Vec<Option<(Vec3, bool)>> = vec![None; graph.nodes().count()];
    let modules = drawn.word.symbols().iter().zip(drawn.turtle.places(&drawn.word, geometry));
    for ((&symbol, place), node) in modules.zip(drawn.owners().ok_or(Fault::Memory)?) {
        let node = &mut nodes[node as usize];
        let draws = draws[symbol as usize];
        if symbol > CLOSE && node.is_none_or(|(_, has_drawn)| draws && !has_drawn) {
            *node = Some((place, draws));
        }
    }
    nodes[0] = Some((Vec3::ZERO, false));

    let reach = Bounds::of_balls(nodes.iter().flatten().map(|&(place, _)| (place, 0.0)));
    let width = (LINE_WIDTH * reach.union(geometry.extent()).radius()) as f32;
    let line = |(label, ends): (usize, [u32; 2])| {
        let [start, end] = ends.map(|node| nodes[node as usize].map(|(place, _)| place));
        (start != end).then_some(Segment::new(start?, end?, width, label as i16))
    };
    Ok(edges().filter_map(line).collect())
}

/// Returns each tree with its [lines](edge_lines), and the look with their colours.
pub fn with_edges(
    mut trees: Vec<Geometry>,
    lines: Vec<Vec<Segment>>,
    mut look: Look,
) -> (Vec<Geometry>, Look) {
    if lines.iter().all(Vec::is_empty) {
        return (trees, look);
    }
    let own = look.clone();
    let labels = lines.iter().flatten().map(Segment::color).max().unwrap_or(0) as usize;
    let colors: Vec<i16> = (0..=labels).map(|label| look.index_of(edge_color(label))).collect();
    for (tree, mut lines) in trees.iter_mut().zip(lines) {
        // Once the palette is longer, no index may count on wrapping around it.
        tree.recolor(|index| own.wrap(index) as i16);
        lines.iter_mut().for_each(|line| *line = line.recolored(|label| colors[label as usize]));
        tree.add_segments(&lines);
    }
    (trees, look)
}
