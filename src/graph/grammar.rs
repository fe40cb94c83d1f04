//! A graph scene, parsed.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::expr::{Curve, Distribution, Function};
use crate::syntax::Span;

/// An index into [`Grammar::kinds`].
pub type KindId = u16;

pub const ROOT: KindId = 0;
/// The kind of a placeholder node, which keeps a string connected during one rewriting.
pub const HOLE: KindId = 1;
/// The kind `int`, whose one attribute is a number.
pub const NUMBER: KindId = 2;

/// A type of node.
#[derive(Clone, Debug)]
pub struct Kind {
    pub name: String,
    pub arity: usize,
    /// The names of the attributes, if the scene declares them.
    pub attributes: Vec<String>,
}

/// An index into [`Grammar::labels`].
pub type Label = u16;

pub const SUCCESSOR: Label = 0;
pub const BRANCH: Label = 1;
pub const CONTAINS: Label = 2;

/// The number of labels that come before those that a scene declares.
pub const STRUCTURAL_LABELS: usize = 3;

/// Whether this is a successor or a branch edge.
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
    Step,
    Local(Local),
    Label(Label),
    Kind(KindId),
    Apply(Function, Vec<Expr>),
    Curve(Arc<Curve>, Box<Expr>),
    Draw(Distribution, Vec<Expr>),
    Query(Query, Vec<Expr>),
    /// A call of one of [`Grammar::functions`].
    Call(usize, Vec<Expr>),
    Attribute(Box<Expr>, String),
    List(Vec<Expr>),
    /// `{item for x in list if test}`: the variable, then the item, the list and any test.
    Comprehension(Local, Vec<Expr>),
    /// Evaluates each step in turn into the variable, which the next step reads as its first operand.
    Sequence(Local, Vec<Expr>),
}

/// The built-in functions of nodes and lists.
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
    /// What a node has sensed, by its index among the node sensors.
    Sense(usize),
    Count,
    Sum,
    Mean,
    Min,
    Max,
    Probability,
    RandomInteger,
    Nth,
    Range,
    In,
    /// The left and right context of a plain L-system rule.
    LeftContext,
    RightContext,
}

impl Query {
    /// The name and the number of arguments of each query that scenes can call.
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
        ("mean", 1, Self::Mean),
        ("min", 1, Self::Min),
        ("max", 1, Self::Max),
        ("prob", 1, Self::Probability),
        ("irandom", 2, Self::RandomInteger),
    ];

    /// Whether it asks where a node is in the graph, or what the user has done to it.
    pub fn needs_graph(self) -> bool {
        use Query::*;
        !matches!(self, All | Is | Count | Sum | Mean | Min | Max | Probability | RandomInteger)
    }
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
    pub span: Span,
}

/// A node of a left side. Its index in [`Rule::slots`] is its *slot*, which a match binds to a node
/// of the graph.
#[derive(Clone, Debug, Default)]
pub struct PatternNode {
    pub local: Local,
    pub kind: Option<KindId>,
    /// The local of its first attribute, if the pattern names them.
    pub formals: Option<Local>,
    pub is_context: bool,
    /// Whether an expression supplies the node. It may then be the same node as another slot's.
    pub is_computed: bool,
}

/// An edge of a left side, between slots.
#[derive(Clone, Copy, Debug)]
pub struct PatternEdge {
    pub from: usize,
    pub to: usize,
    pub label: Label,
    pub is_context: bool,
}

/// One operation of a search plan.
#[derive(Clone, Debug)]
pub enum SearchOp {
    /// Tries every node of the slot's kind.
    Scan(usize),
    /// Follows each matching edge from the end that is bound, and binds the other end.
    Follow { link: PatternEdge, forward: bool },
    /// Requires an edge between two bound slots.
    Check(PatternEdge),
    /// Binds a slot to the value of an expression.
    Compute(usize, Expr),
    /// Requires a condition to hold.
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
    /// Adds an existing node, a new node for a number, or a list of those.
    Place(Expr),
    Copy(Expr),
    Root,
    /// The label of the edge to the next node, and whether the edge points toward that node.
    Edge(Label, bool),
    Open,
    Close,
    Repeat(Local, Expr, Vec<Item>),
    Script(Vec<Statement>),
}

#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub slots: Vec<PatternNode>,
    pub plan: Vec<SearchOp>,
    /// For each left part, the first and the last slot of its main string.
    pub ends: Vec<[usize; 2]>,
    /// The condition in `==> (test) ? …`.
    pub guard: Option<Expr>,
    pub weight: Option<Expr>,
    pub parts: Vec<Vec<Item>>,
    /// Whether the right side inherits the edges of the nodes it replaces. `==>>` turns this off.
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
pub enum Instruction {
    /// Rewrites once with the table at this index.
    Rewrite(usize),
    /// Rewrites with a table until nothing matches.
    Fixpoint(usize),
    /// Pushes a loop counter.
    StartCounter(Expr),
    /// Decrements the counter, or if it is zero, pops it and jumps to this instruction.
    CountDown(usize),
    /// Jumps to this instruction if the expression is zero.
    JumpUnless(Expr, usize),
    /// Jumps to this instruction.
    Jump(usize),
    /// Ends a step.
    Show,
    /// Ends a step, and waits for the user to pick nodes of a kind.
    Select { kind: KindId, least: usize, most: usize },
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
    pub schedule: Vec<(Instruction, Span)>,
    pub schedule_locals: usize,
    /// By kind, whether the context of a plain L-system rule passes over it.
    pub ignored: Vec<bool>,
    pub draw: HashSet<String>,
    pub reverse: HashSet<String>,
    /// Whether any expression or mode draws a random number.
    pub is_random: bool,
    pub reads_step: bool,
    /// If it is only the measures of another kind of scene: the types that they name, with the kinds of each.
    pub counted: Option<HashMap<String, Vec<KindId>>>,
    /// The node sensors that its expressions ask for, by index.
    pub sensors: Vec<usize>,
}

impl Grammar {
    /// Whether a node of one kind has the type that an expression names by the `other`. In an
    /// expression, a name stands for every kind of that name, whatever its number of attributes.
    pub fn is_named_by(&self, kind: KindId, other: KindId) -> bool {
        let name = |kind: KindId| &self.kinds[kind as usize].name;
        kind == other || (kind > NUMBER && name(kind) == name(other))
    }
}
