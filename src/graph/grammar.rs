//! A graph scene, parsed.

use crate::expr::{Distribution, Function};
use crate::syntax::Span;

/// An index into [`Grammar::kinds`].
pub type KindId = u16;

pub const ROOT: KindId = 0;
/// Holds a place in a string while an edit is applied, and never outlasts it.
pub const HOLE: KindId = 1;
pub const NUMBER: KindId = 2;

/// A type of node.
#[derive(Clone, Debug)]
pub struct Kind {
    pub name: String,
    pub arity: usize,
    /// Empty unless the scene declares them.
    pub attributes: Vec<String>,
}

/// An index into [`Grammar::labels`].
pub type Label = u16;

pub const SUCCESSOR: Label = 0;
pub const BRANCH: Label = 1;
pub const CONTAINS: Label = 2;

/// Whether an edge of this label continues an axis or starts one.
pub fn is_axial(label: Label) -> bool {
    label <= BRANCH
}

/// Whether the turtle walks an edge of this label.
pub fn is_structural(label: Label) -> bool {
    label <= CONTAINS
}

/// An index into the variables of a rule or a function.
pub type Local = u32;

#[derive(Clone, Debug)]
pub struct Expr {
    pub term: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Term {
    Number(f64),
    Global(u32),
    Local(Local),
    Label(Label),
    Kind(KindId),
    Apply(Function, Vec<Expr>),
    Draw(Distribution, Vec<Expr>),
    Query(Query, Vec<Expr>),
    /// One of [`Grammar::functions`].
    Call(usize, Vec<Expr>),
    Attribute(Box<Expr>, String),
    List(Vec<Expr>),
    /// `{item for local in list if test}`
    Comprehension(Local, Vec<Expr>),
    /// Evaluates each step in turn into the variable, which the next step reads as its first operand.
    Sequence(Local, Vec<Expr>),
}

/// The functions that know of nodes and lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    Index,
    Base,
    Root,
    Parent,
    Next,
    Previous,
    Members,
    Targets,
    Sources,
    Neighbours,
    All,
    Is,
    IsSelected,
    Count,
    Sum,
    Least,
    Greatest,
    Chance,
    WholeBetween,
    Nth,
    Range,
    In,
    /// The left and right context of a plain L-system rule.
    Before,
    After,
}

impl Query {
    /// Each with its number of arguments.
    pub const NAMED: &[(&str, usize, Self)] = &[
        ("index", 1, Self::Index),
        ("base", 1, Self::Base),
        ("root", 1, Self::Root),
        ("parent", 1, Self::Parent),
        ("next", 1, Self::Next),
        ("previous", 1, Self::Previous),
        ("members", 1, Self::Members),
        ("targets", 2, Self::Targets),
        ("sources", 2, Self::Sources),
        ("neighbours", 1, Self::Neighbours),
        ("neighbours", 2, Self::Neighbours),
        ("neighbors", 1, Self::Neighbours),
        ("neighbors", 2, Self::Neighbours),
        ("all", 1, Self::All),
        ("is", 2, Self::Is),
        ("isSelected", 1, Self::IsSelected),
        ("count", 1, Self::Count),
        ("sum", 1, Self::Sum),
        ("min", 1, Self::Least),
        ("max", 1, Self::Greatest),
        ("prob", 1, Self::Chance),
        ("irandom", 2, Self::WholeBetween),
    ];
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign { local: Local, index: Option<Expr>, value: Expr },
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    For(Local, Expr, Vec<Statement>),
    Return(Expr),
}

/// A function, a relation or a measure. Its arguments are its first locals.
#[derive(Clone, Debug, Default)]
pub struct Routine {
    pub name: String,
    pub arity: usize,
    pub locals: usize,
    pub body: Vec<Statement>,
}

/// A node of a left side.
#[derive(Clone, Debug)]
pub struct Slot {
    pub local: Local,
    pub kind: Option<KindId>,
    /// The local of its first attribute, if the pattern names them.
    pub formals: Option<Local>,
    pub is_context: bool,
    /// Whether an expression gives it, so that it may be the same node as another slot's.
    pub is_computed: bool,
}

impl Slot {
    pub fn new(local: Local, is_context: bool) -> Self {
        Self { local, kind: None, formals: None, is_context, is_computed: false }
    }
}

/// An edge of a left side, between slots.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Label,
    pub is_context: bool,
}

/// One move of a search.
#[derive(Clone, Debug)]
pub enum Probe {
    /// Tries every node of the slot's kind.
    Scan(usize),
    /// Follows a link to the end that has no node yet.
    Follow {
        link: Link,
        forward: bool,
    },
    Check(Link),
    Compute(usize, Expr),
    Test(Expr),
}

/// One step in building a right side.
#[derive(Clone, Debug)]
pub enum Item {
    Create {
        kind: KindId,
        arguments: Vec<Expr>,
        name: Option<Local>,
    },
    /// A node that exists, a number to make a node of, or a list of those.
    Place(Expr),
    Copy(Expr),
    Root,
    /// How the next node joins the last one, and whether the edge points toward it.
    Edge(Label, bool),
    Open,
    Close,
    Repeat(Local, Expr, Vec<Item>),
    Script(Vec<Statement>),
}

#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub slots: Vec<Slot>,
    pub probes: Vec<Probe>,
    /// For each part of the left side, the first and the last slot of the string that it starts with.
    pub ends: Vec<[usize; 2]>,
    /// The test before `?`.
    pub guard: Option<Expr>,
    pub weight: Option<Expr>,
    pub parts: Vec<Vec<Item>>,
    /// Whether what is replaced hands its edges on. After `==>>` it does not.
    pub embeds: bool,
    pub locals: usize,
    pub span: Span,
}

/// How the matches of a table are applied in one rewriting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Parallel,
    Sequential,
    Single,
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub name: String,
    pub mode: Mode,
    pub rules: Vec<Rule>,
}

/// One instruction of a schedule.
#[derive(Clone, Debug)]
pub enum Order {
    Rewrite(usize),
    Exhaust(usize),
    /// Starts a counter, which the following [`Order::Count`] runs down.
    Times(Expr),
    /// Leaves the loop for this instruction once the counter is spent.
    Count(usize),
    Unless(Expr, usize),
    Jump(usize),
    Show,
    Select {
        kind: KindId,
        least: usize,
        most: usize,
    },
}

#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub kinds: Vec<Kind>,
    pub labels: Vec<String>,
    pub functions: Vec<Routine>,
    pub measures: Vec<Routine>,
    /// A rule with only a right side.
    pub axiom: Rule,
    pub tables: Vec<Table>,
    pub decomposition: Table,
    pub interpretation: Table,
    pub schedule: Vec<(Order, Span)>,
    pub schedule_locals: usize,
    /// By kind, whether the context of a plain L-system rule passes over it.
    pub ignored: Vec<bool>,
    pub draw: std::collections::HashSet<String>,
    pub reverse: std::collections::HashSet<String>,
    /// Whether any expression or mode draws a random number.
    pub is_random: bool,
}
