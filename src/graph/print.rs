//! A graph in the notation of a right side, so that it can be pasted back as an axiom.

use std::io::Write;

use super::grammar::{BRANCH, Grammar, NUMBER, SUCCESSOR};
use super::store::{End, Graph, NONE, NodeId, ROOT_NODE};
use crate::word::{write_module, write_number};

/// Prints each spanning tree, and then each edge that the trees leave out, separated by commas.
/// The nodes that those edges join are given names.
pub fn print(grammar: &Grammar, graph: &Graph) -> Vec<u8> {
    let visits = graph.walk_all();
    let mut is_walked = vec![false; graph.edges.len()];
    for visit in visits.iter().filter(|visit| visit.edge != NONE) {
        is_walked[visit.edge as usize] = true;
    }
    let edges = visits.iter().flat_map(|visit| graph.edges_at(visit.node, End::Source));
    let others: Vec<_> = edges.filter(|&(id, _)| !is_walked[id as usize]).collect();
    let mut is_named = vec![false; graph.nodes.len()];
    others.iter().flat_map(|(_, edge)| edge.ends).for_each(|node| is_named[node as usize] = true);
    let name = |node: NodeId| if node == ROOT_NODE { "(^)".to_owned() } else { format!("_{node}") };

    let mut text = Vec::new();
    let mut depth = 0;
    for visit in visits {
        text.extend(std::iter::repeat_n(b']', visit.closes(depth)));
        depth = visit.depth;
        match graph.edges.get(visit.edge as usize) {
            None if text.is_empty() => {}
            None => text.extend(b", "),
            Some(edge) => {
                text.extend(if visit.opens { &b" ["[..] } else { b" " });
                if edge.label != if visit.opens { BRANCH } else { SUCCESSOR } {
                    _ = write!(text, "-{}-> ", grammar.labels[edge.label as usize]);
                }
            }
        }
        if visit.node == ROOT_NODE {
            text.push(b'^');
        } else if is_named[visit.node as usize] {
            _ = write!(text, "{}:", name(visit.node));
            print_node(grammar, graph, visit.node, &mut text);
        } else if graph.node(visit.node).kind == NUMBER {
            write_number(&mut text, graph.values(visit.node)[0]);
        } else {
            print_node(grammar, graph, visit.node, &mut text);
        }
    }
    text.extend(std::iter::repeat_n(b']', depth as usize));
    for (_, edge) in others {
        let label = &grammar.labels[edge.label as usize];
        _ = write!(text, ", {} -{label}-> {}", name(edge.source()), name(edge.target()));
    }
    text
}

/// Prints a node's type and attributes.
pub fn print_node(grammar: &Grammar, graph: &Graph, node: NodeId, text: &mut Vec<u8>) {
    let values = graph.values(node);
    let name = &grammar.kinds[graph.node(node).kind as usize].name;
    // Alone, these would be punctuation, or the root.
    let needs_parentheses = matches!(name.as_str(), "," | ";" | "^" | "{" | "}");
    write_module(text, name, values.iter().copied());
    if values.is_empty() && needs_parentheses {
        text.extend(b"()");
    }
}
