//! A graph in the notation of a right side, so that it can be pasted back as an axiom.

use std::io::Write;

use super::grammar::{BRANCH, Grammar, NUMBER, SUCCESSOR};
use super::store::{End, Graph, NONE, NodeId, ROOT_NODE};
use super::walk::Visit;
use crate::word::write_number;

/// Prints each tree of the walk, and then each edge that the trees leave out, separated by commas.
/// The nodes that those edges join are given names.
pub fn print(grammar: &Grammar, graph: &Graph, visits: &[Visit]) -> Vec<u8> {
    let mut is_walked = vec![false; graph.edges.len()];
    for visit in visits.iter().filter(|visit| visit.edge != NONE) {
        is_walked[visit.edge as usize] = true;
    }
    let others: Vec<_> = visits
        .iter()
        .flat_map(|visit| graph.edges_at(visit.node, End::Source))
        .filter(|&(id, _)| !is_walked[id as usize])
        .collect();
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
            continue;
        } else if is_named[visit.node as usize] {
            _ = write!(text, "{}:", name(visit.node));
        }
        print_node(grammar, graph, visit.node, is_named[visit.node as usize], &mut text);
    }
    text.extend(std::iter::repeat_n(b']', depth as usize));
    for (_, edge) in others {
        let label = &grammar.labels[edge.label as usize];
        _ = write!(text, ", {} -{label}-> {}", name(edge.source()), name(edge.target()));
    }
    text
}

/// Prints a node with its attributes. An unnamed number node is printed as only its value.
pub fn print_node(
    grammar: &Grammar,
    graph: &Graph,
    node: NodeId,
    is_named: bool,
    text: &mut Vec<u8>,
) {
    let kind = graph.node(node).kind;
    let values = graph.values(node);
    if kind == NUMBER && !is_named {
        return write_number(text, values[0]);
    }
    let name = &grammar.kinds[kind as usize].name;
    // Alone, these would be punctuation, or the root.
    let needs_parentheses = matches!(name.as_str(), "," | ";" | "^" | "{" | "}");
    text.extend(name.as_bytes());
    for (index, &value) in values.iter().enumerate() {
        text.push(if index == 0 { b'(' } else { b',' });
        write_number(text, value);
    }
    if !values.is_empty() {
        text.push(b')');
    } else if needs_parentheses {
        text.extend(b"()");
    }
}
