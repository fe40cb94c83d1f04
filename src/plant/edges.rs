//! Draws the labelled edges of a graph, as thin lines between its nodes.

use glam::{Vec2, Vec3};

use crate::geometry::{Bounds, Geometry, Look, Segment};
use crate::job::{Fault, Job};
use crate::kinds::{GraphState, Interpreted};
use crate::scene::edge_color;
use crate::word::CLOSE;

/// The width of a line, and of the dot for a node that the turtle does not reach, in radii of the tree.
const LINE_WIDTH: f32 = 0.004;
const DOT_WIDTH: f32 = 0.02;

/// The distance of such a dot from the middle of its neighbours, in radii too.
const DOT_OFFSET: f32 = 0.1;

/// The most edges that may lie between a dot and a node that the turtle reaches.
const DOT_DEPTH: usize = 4;

/// The angle between the offsets of one dot and of the next, in radians, which spreads any number evenly.
const GOLDEN_ANGLE: f32 = 2.399_963;

/// The most bytes that placing one node or one module takes.
const PLACE_BYTES: usize = 48;

/// Returns a line for each edge whose label `is_shown`, and a dot for each of their nodes that the turtle
/// does not reach. The colour of each is the index of the label.
pub fn edge_lines(
    graph: &dyn GraphState,
    is_shown: &[bool],
    drawn: &Interpreted,
    geometry: &Geometry,
    job: Job,
) -> Result<Vec<Segment>, Fault> {
    let edges = || graph.labelled_edges().filter(|&(label, _)| is_shown[label]);
    let nodes = graph.nodes().count();
    let added = edges().count() * size_of::<Segment>() + (nodes + drawn.word.len()) * PLACE_BYTES;
    // The geometry is copied to add the lines to it.
    job.reserve(2 * (geometry.bytes() + added as u64))?;

    let reached = reached_places(nodes, drawn, geometry)?;
    let reach = Bounds::of_balls(reached.iter().flatten().map(|&place| (place, 0.0)));
    let radius = reach.union(geometry.extent()).radius() as f32;
    let mut places = reached.clone();
    (0..DOT_DEPTH).for_each(|_| place_neighbors(graph, &mut places, DOT_OFFSET * radius));

    let mut lines = Vec::new();
    let mut is_marked: Vec<bool> = reached.iter().map(Option::is_some).collect();
    for (label, ends) in edges() {
        let [Some(start), Some(end)] = ends.map(|node| places[node as usize]) else { continue };
        let line = |from, to, width| Segment::new(from, to, width * radius, label as i16);
        lines.push(line(start, end, LINE_WIDTH));
        for (node, place) in ends.into_iter().zip([start, end]) {
            if !std::mem::replace(&mut is_marked[node as usize], true) {
                lines.push(line(place, place, DOT_WIDTH));
            }
        }
    }
    Ok(lines)
}

/// Returns where each node is, if the turtle reaches it: at the first shape that it draws, or else where
/// it leaves the turtle.
fn reached_places(
    nodes: usize,
    drawn: &Interpreted,
    geometry: &Geometry,
) -> Result<Vec<Option<Vec3>>, Fault> {
    let draws = drawn.turtle.drawing_symbols();
    let mut places = vec![None; nodes];
    let mut has_drawn = vec![false; nodes];
    let modules = drawn.word.symbols().iter().zip(drawn.turtle.places(&drawn.word, geometry, 0.0));
    for ((&symbol, place), node) in modules.zip(drawn.owners().ok_or(Fault::Memory)?) {
        if symbol > CLOSE && !has_drawn[node as usize] {
            places[node as usize] = Some(place);
            has_drawn[node as usize] = draws[symbol as usize];
        }
    }
    places[0] = Some(Vec3::ZERO);
    Ok(places)
}

/// Puts each node that has no place beside those of its neighbours that have one.
fn place_neighbors(graph: &dyn GraphState, places: &mut [Option<Vec3>], offset: f32) {
    let mut sums = vec![(Vec3::ZERO, 0.0); places.len()];
    for (_, [source, target]) in graph.labelled_edges() {
        for [node, neighbor] in [[source, target], [target, source]] {
            let (sum, count) = &mut sums[node as usize];
            *sum += places[neighbor as usize].unwrap_or_default();
            *count += f32::from(places[neighbor as usize].is_some());
        }
    }
    let unplaced =
        places.iter_mut().zip(sums).filter(|(place, (_, count))| place.is_none() && *count > 0.0);
    for (index, (place, (sum, count))) in unplaced.enumerate() {
        let direction = Vec2::from_angle(GOLDEN_ANGLE * (index + 1) as f32).extend(0.0);
        *place = Some(sum / count + offset * direction);
    }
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
