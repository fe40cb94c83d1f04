//! The values of expressions in a graph scene.

use std::rc::Rc;

use crate::graph::grammar::{KindId, Label};
use crate::graph::store::{NONE, NodeId};

#[derive(Clone, Debug, Default)]
pub enum Value {
    /// The answer to a query that has none, such as the node after the last.
    #[default]
    Nothing,
    Number(f64),
    Node(NodeId),
    /// A node that the current right side has created, by its index in the edit.
    NewNode(u32),
    List(Rc<List>),
    Label(Label),
    Kind(KindId),
}

#[derive(Clone, Debug)]
pub struct List {
    pub items: Vec<Value>,
    /// How deep lists nest in it. That is bounded, since dropping one recurses.
    pub depth: usize,
}

impl Value {
    pub fn node(node: Option<NodeId>) -> Self {
        node.filter(|&node| node != NONE).map_or(Self::Nothing, Self::Node)
    }

    pub fn depth(&self) -> usize {
        if let Self::List(list) = self { list.depth } else { 0 }
    }

    pub fn noun(&self) -> &'static str {
        match self {
            Self::Nothing => "nothing",
            Self::Number(_) => "a number",
            Self::Node(_) => "a node",
            Self::NewNode(_) => "a node that this rule is still making",
            Self::List(_) => "a list",
            Self::Label(_) => "the label of an edge",
            Self::Kind(_) => "a type of node",
        }
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        Self::Number(holds.into())
    }
}
