//! Walks a graph's spanning forest in the turtle's order, and indexes each node's position in it.

use super::grammar::{BRANCH, CONTAINS, SUCCESSOR, is_axial, is_structural};
use super::store::{EdgeId, End, Graph, NONE, NodeId, ROOT_NODE};

/// A node, and how the walk came to it.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub node: NodeId,
    /// The edge that led here, or [`NONE`] at the top of a tree.
    pub edge: EdgeId,
    /// The number of brackets that are open at the node.
    pub depth: u32,
    /// Whether a bracket opens just before it.
    pub opens: bool,
}

impl Visit {
    /// The brackets that close between the previous node, which was at `depth`, and this one.
    pub fn closes(&self, depth: u32) -> usize {
        (depth + u32::from(self.opens) - self.depth) as usize
    }
}

impl Graph {
    /// Walks the tree under the root, depth first along successor, branch and containment edges.
    pub fn walk_from_root(&self) -> Vec<Visit> {
        let mut visits = Vec::new();
        self.walk_tree(ROOT_NODE, &mut vec![false; self.nodes.len()], &mut visits);
        visits
    }

    /// Walks the tree under the root, and then every other tree that any edges join to it.
    pub fn walk_all(&self) -> Vec<Visit> {
        let mut visits = Vec::with_capacity(self.nodes.len());
        let mut seen = vec![false; self.nodes.len()];
        self.walk_tree(ROOT_NODE, &mut seen, &mut visits);
        let living = self.nodes.iter().filter(|node| node.is_alive).count();
        let mut done = 0;
        while done < visits.len() && visits.len() < living {
            let node = visits[done].node;
            let neighbours = |end| self.across(node, end, |_| true);
            for neighbour in neighbours(End::Source).chain(neighbours(End::Target)) {
                if !seen[neighbour as usize] {
                    let top = self.top_above(neighbour, &mut seen);
                    self.walk_tree(top, &mut seen, &mut visits);
                }
            }
            done += 1;
        }
        visits
    }

    /// Returns the highest ancestor of `node` that can be reached through nodes not yet seen.
    fn top_above(&self, node: NodeId, seen: &mut [bool]) -> NodeId {
        let mut path = Vec::new();
        let mut next = Some(node);
        while let Some(node) = next {
            seen[node as usize] = true;
            path.push(node);
            next = self.across(node, End::Target, is_structural).find(|&up| !seen[up as usize]);
        }
        path.iter().for_each(|&node| seen[node as usize] = false);
        path[path.len() - 1]
    }

    fn walk_tree(&self, top: NodeId, seen: &mut [bool], visits: &mut Vec<Visit>) {
        let mut pending = vec![Visit { node: top, edge: NONE, depth: 0, opens: false }];
        seen[top as usize] = true;
        while let Some(visit) = pending.pop() {
            visits.push(visit);
            let first = pending.len();
            let mut successor = None;
            for (id, edge) in self.edges_at(visit.node, End::Source) {
                let node = edge.target();
                // A container may hold every node of a string, which is walked from its start.
                let is_in_string = || {
                    let holders = |node| self.across(node, End::Target, |label| label == CONTAINS);
                    let before = self.across(node, End::Target, |label| label == SUCCESSOR);
                    before.flat_map(holders).any(|holder| holder == visit.node)
                };
                let is_child =
                    || is_axial(edge.label) || (edge.label == CONTAINS && !is_in_string());
                if !seen[node as usize] && is_child() {
                    seen[node as usize] = true;
                    let child = Visit { node, edge: id, depth: visit.depth + 1, opens: true };
                    match edge.label {
                        SUCCESSOR => pending.extend(successor.replace(child)),
                        _ => pending.push(child),
                    }
                }
            }
            let depth = visit.depth;
            pending.extend(successor.map(|child| Visit { depth, opens: false, ..child }));
            pending[first..].reverse();
        }
    }

    /// Returns a copy in walk order, without tombstones or nodes disconnected from the root.
    pub fn compacted(&self) -> Self {
        let visits = self.walk_all();
        let mut compact = self.empty_with_capacity();
        let mut renumbered = vec![ROOT_NODE; self.nodes.len()];
        for visit in &visits[1..] {
            let node = self.node(visit.node);
            let new = compact.add_node(node.kind, self.values(visit.node), node.origin);
            renumbered[visit.node as usize] = new;
            compact.nodes[new as usize].is_selected = node.is_selected;
        }
        for (source, visit) in (0..).zip(&visits) {
            for (_, edge) in self.edges_at(visit.node, End::Source) {
                compact.add_edge(source, renumbered[edge.target() as usize], edge.label);
            }
        }
        compact
    }
}

/// A node's position in the spanning forest.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    /// The index in its string, from 0.
    pub index: u32,
    /// The node that its string branches from or is contained in.
    pub base: NodeId,
    /// The first node of its tree of successors and branches.
    pub root: NodeId,
}

/// The position of every node, computed at once so that no query has to walk a string.
#[derive(Debug)]
pub struct Positions {
    pub of: Vec<Position>,
    /// By node, where its members start in `members`.
    starts: Vec<u32>,
    members: Vec<NodeId>,
}

impl Positions {
    pub fn new(graph: &Graph) -> Self {
        let visits = graph.walk_all();
        let mut of: Vec<Position> = (0..graph.nodes.len() as NodeId)
            .map(|node| Position { index: 0, base: NONE, root: node })
            .collect();
        let mut starts = vec![0u32; graph.nodes.len() + 2];
        for visit in &visits {
            let Some(edge) = graph.edges.get(visit.edge as usize) else { continue };
            let parent = edge.source();
            let above = of[parent as usize];
            let position = match edge.label {
                SUCCESSOR if parent != ROOT_NODE => Position { index: above.index + 1, ..above },
                BRANCH if parent != ROOT_NODE => Position { index: 0, base: parent, ..above },
                _ => Position { index: 0, base: parent, root: visit.node },
            };
            of[visit.node as usize] = position;
            if position.base != NONE {
                starts[position.base as usize + 2] += 1;
            }
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut members = vec![NONE; starts[starts.len() - 1] as usize];
        for visit in visits.iter().filter(|visit| of[visit.node as usize].base != NONE) {
            let next = &mut starts[of[visit.node as usize].base as usize + 1];
            members[*next as usize] = visit.node;
            *next += 1;
        }
        Self { of, starts, members }
    }

    /// Returns the nodes whose base is `node`, string by string.
    pub fn members(&self, node: NodeId) -> &[NodeId] {
        &self.members[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}
