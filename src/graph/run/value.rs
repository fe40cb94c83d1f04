//! The values of expressions in a graph scene.

use std::cell::Cell;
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

#[derive(Debug)]
pub struct List {
    pub items: Vec<Value>,
    /// The number of times that each item is in it. This is empty if each is there once.
    pub copies: Box<[f64]>,
    /// How deep lists nest in it. That is bounded, since dropping one recurses.
    pub depth: usize,
}

thread_local! {
    /// The bytes in this thread's live lists. A list never leaves the thread that made it.
    static LIST_BYTES: Cell<u64> = const { Cell::new(0) };
}

impl List {
    /// About the bytes that a list takes beside its items.
    const OVERHEAD: usize = 80;

    /// The number of its items must not change afterwards.
    pub fn new(items: Vec<Value>, copies: Box<[f64]>, depth: usize) -> Self {
        let list = Self { items, copies, depth };
        LIST_BYTES.set(LIST_BYTES.get() + list.bytes());
        list
    }

    /// Each item, with the number of times that it is in the list.
    pub fn counted(&self) -> impl Iterator<Item = (&Value, f64)> {
        self.items.iter().zip(self.copies.iter().copied().chain(std::iter::repeat(1.0)))
    }

    /// The number of items, counting every copy.
    pub fn count(&self) -> f64 {
        if self.copies.is_empty() { self.items.len() as f64 } else { self.copies.iter().sum() }
    }

    /// The bytes in all the lists that the calling thread holds.
    pub fn live_bytes() -> u64 {
        LIST_BYTES.get()
    }

    fn bytes(&self) -> u64 {
        // The spare room of a long list is never touched, while that of a short one lies among others.
        let slots = self.items.capacity().min(self.items.len() + 256);
        (slots * size_of::<Value>() + size_of_val(&*self.copies) + Self::OVERHEAD) as u64
    }
}

impl Clone for List {
    fn clone(&self) -> Self {
        Self::new(self.items.clone(), self.copies.clone(), self.depth)
    }
}

impl Drop for List {
    fn drop(&mut self) {
        LIST_BYTES.set(LIST_BYTES.get() - self.bytes());
    }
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
