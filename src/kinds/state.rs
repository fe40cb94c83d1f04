//! The traits that every kind of growth implements, and the capabilities that only some have.

use std::io::{self, Write};
use std::sync::Arc;

use num_bigint::BigUint;

use super::interpreted::Interpreted;
use crate::environment::{Sensor, Survey};
use crate::expr::RandomKey;
use crate::geometry::Geometry;
use crate::graph::{Census, Question, Selection};
use crate::job::{Fault, Job, Need, StepFault};
use crate::syntax::{Parsed, Span};
use crate::turtle::Turtle;
use crate::word::{Alphabet, Letter, Lineage, SharedWord, Symbol, Word};

/// The state at step 0, or the reason that there is none.
pub type Started = Result<Arc<dyn State>, Fault>;

/// Looks at the symbols of a word, and returns whether to go on.
pub type Visit<'a> = &'a mut dyn FnMut(&[Symbol]) -> bool;

/// A scene's rules, compiled for one set of parameter values.
pub trait BoundGrammar: Send + Sync {
    /// Returns the state at step 0. It and the states after it record their lineage for as long as they
    /// have at most `traced` modules.
    fn start(self: Arc<Self>, seed: RandomKey, traced: usize, job: Job) -> Started;

    fn turtle(&self) -> &Turtle;

    /// Whether the seed can change anything.
    fn is_random(&self) -> bool;

    /// What its trees sense. If they sense anything, a state takes one step at a time, and must then be
    /// [surveyed](State::survey) and [receive](State::receive) the answers.
    fn sensors(&self) -> Vec<Sensor> {
        Vec::new()
    }

    /// The memory that each step from 0 on needs, for as many steps as that can be foreseen.
    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_> {
        Box::new(std::iter::empty())
    }

    /// Returns the tree at a step with its equal subtrees shared, if the rules allow that and it gains
    /// enough. The turtle must be rigid.
    fn shared(self: Arc<Self>, _step: u32, _job: Job) -> Result<Option<SharedTree>, StepFault> {
        Ok(None)
    }

    /// Every possible state at step 0, if this kind of growth can list its random outcomes.
    fn outcomes(self: Arc<Self>) -> Option<Result<Arc<dyn Outcomes>, Fault>> {
        None
    }
}

/// The derivation state of one tree: a word, a membrane configuration or a graph. It never changes.
pub trait State: Send + Sync {
    /// Takes one step, or several if this kind has a quicker way to do so.
    fn advance(&self, step: Step) -> Result<Next, StepFault>;

    /// Returns the word that the turtle draws.
    fn interpret(&self, request: Interpret) -> Result<Interpreted<'_>, Fault>;

    /// Calls `visit` with the symbols that the turtle draws, and then with those after each further round
    /// of interpretation, until it returns false or no rule applies. It need not be called at all if no
    /// further round can apply.
    fn interpret_deeper(&self, _request: Interpret, _visit: Visit) -> Result<(), Fault> {
        Ok(())
    }

    /// Draws it, and lists what it asks of the environment.
    fn survey(&self, step: u32, job: Job) -> Result<Survey, Fault> {
        Ok(self.interpret(Interpret::plain(step, job))?.survey(job)?.0)
    }

    /// Returns it with the values of its survey, as the environment has answered them.
    fn receive(self: Arc<Self>, answers: &[f64], job: Job) -> Started;

    /// Adds its modules or membranes to a census. A graph [measures](GraphState::measures) itself.
    fn census(&self, _census: &mut Census) -> Result<(), Fault> {
        Ok(())
    }

    /// Writes it on one line, in scene notation.
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;

    fn size(&self) -> Size;

    /// Returns the title and the detail for a clicked module, membrane or node. `drawn` is the text of the
    /// module that drew the shape, and `part` is `None` if the state is too large to trace that module back.
    fn describe(&self, part: Option<usize>, drawn: String) -> Option<(String, String)>;

    /// Where its parts come from. `None` if this kind of growth never records that.
    fn lineage(&self) -> Option<&Lineage> {
        None
    }

    fn as_word(&self) -> Option<&dyn WordState> {
        None
    }

    fn as_membranes(&self) -> Option<&dyn MembraneState> {
        None
    }

    fn as_graph(&self) -> Option<&dyn GraphState> {
        None
    }

    fn as_shared(&self) -> Option<&SharedTree> {
        None
    }
}

/// What only the state of an L-system can do.
pub trait WordState {
    /// The derived word, before interpretation.
    fn word(&self) -> (&Word, &Alphabet);

    /// Checks that its brackets pair up. Only the steps that a caller asks for are checked.
    fn check_brackets(&self) -> Parsed<()>;
}

/// What only the state of a membrane system can do.
pub trait MembraneState {
    /// The length of the word that draws it.
    fn modules(&self) -> usize;

    /// The greatest count of an object in any one membrane.
    fn greatest_count(&self, object: u16) -> u64;

    /// Lists, depth first, the largest subtree around a segment that has at most `limit` membranes.
    fn nesting(&self, segment: usize, limit: usize) -> Vec<Nest>;
}

/// What only the state of a graph grammar can do.
pub trait GraphState {
    /// The length of the word that its nodes spell.
    fn modules(&self) -> usize;

    /// Returns how many of its interpreted nodes would draw something, and how many of those the turtle
    /// reaches.
    fn reach(&self, job: Job) -> Result<[usize; 2], Fault>;

    /// The type and the attributes of each node, from the root on.
    fn nodes(&self) -> Box<dyn Iterator<Item = (&Letter, &[f64])> + '_>;

    /// Each edge with a label that the scene declares: the label's place among those, and the two nodes.
    fn labelled_edges(&self) -> Box<dyn Iterator<Item = (usize, [u32; 2])> + '_>;

    /// The choice that its schedule is waiting for, if any.
    fn question(&self) -> Option<Question>;

    fn choices_made(&self) -> usize;

    /// One of the question's candidates, written as an axiom.
    fn individual(&self, candidate: u32) -> Option<String>;

    /// The name and value of each of the scene's measures.
    fn measures(&self, step: u32, job: Job) -> Result<Vec<(String, f64)>, Fault>;

    /// Adds the bounds of the question's candidates to its geometry.
    fn annotate(&self, drawn: &Interpreted, geometry: &mut Geometry);
}

/// Every distinct tree that a random grammar can have grown into at one step.
pub trait Outcomes: Send + Sync {
    /// Returns the outcomes one step on, or `None` if they will never change again.
    fn step(&self, job: Job) -> Result<Option<Arc<dyn Outcomes>>, Fault>;

    /// Returns the trees, the most probable first. If they are large and it `may_share`, they are shared.
    fn trees(self: Arc<Self>, may_share: bool, job: Job) -> Result<Vec<Tree>, Fault>;
}

/// The trees of one step, with all their subtrees in common.
pub trait SharedTrees: Send + Sync {
    /// Returns the word that the turtle draws, with a root for each tree.
    fn word(&self, count_colors: CountColors) -> Arc<SharedWord>;

    fn alphabet(&self) -> &Alphabet;

    /// The greatest count of an object in any one membrane.
    fn greatest_count(&self, _object: u16) -> u64 {
        0
    }

    /// Adds the modules or membranes of one tree to a census.
    fn census(&self, tree: usize, census: &mut Census) -> Result<(), Fault>;

    /// Describes the shape that these labels of the word lead to, from the outermost in.
    fn describe(&self, path: &[u32]) -> Option<Description>;
}

/// One of some shared trees. It takes no further step, since sharing afresh is as quick.
pub struct SharedTree {
    pub all: Arc<dyn SharedTrees>,
    /// The index of its root in their word.
    pub index: usize,
    /// The number of its parts, and what they are called.
    pub parts: BigUint,
    pub unit: &'static str,
    pub modules: BigUint,
}

/// One tree of a forest.
#[derive(Clone)]
pub struct Tree {
    pub state: Arc<dyn State>,
    /// Exact in a forest of every outcome. Among random specimens, each has an equal share.
    pub probability: f64,
}

impl Tree {
    /// The length of its word: the derived one, or the one that its membranes or nodes spell.
    pub fn modules(&self) -> BigUint {
        let state = &self.state;
        let spelt = state.as_membranes().map(|state| state.modules());
        let listed = || {
            spelt.or(state.as_graph().map(|state| state.modules())).unwrap_or(state.size().count)
        };
        state.as_shared().map_or_else(|| listed().into(), |shared| shared.modules.clone())
    }

    /// The number of its parts, even if [`Size::count`] cannot hold it.
    pub fn parts(&self) -> BigUint {
        self.state
            .as_shared()
            .map_or_else(|| self.state.size().count.into(), |own| own.parts.clone())
    }
}

/// The context of a derivation step. Each kind of growth reads the fields that concern it.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// The number of the step to take.
    pub number: u32,
    /// The last step that may be taken in the same call.
    pub last: u32,
    /// Given a step and the number of parts there, whether the caller wants that state before any later one.
    pub pauses: &'a (dyn Fn(u32, usize) -> bool + Sync),
    /// If the state has no lineage, one is started from it, for up to this many modules.
    pub traced: usize,
    /// The answers to a graph schedule's questions, in order.
    pub choices: &'a [Selection],
    pub job: Job<'a>,
}

impl Step<'_> {
    /// Returns the lineage for this step to update. The state has `parts`, each drawn with about
    /// `modules_per_part` modules.
    pub fn lineage(&self, own: &Lineage, parts: usize, modules_per_part: usize) -> Lineage {
        if own.records().is_some() {
            return own.continued(self.number);
        }
        Lineage::new(parts, Span::default(), self.traced / modules_per_part).continued(self.number)
    }
}

/// What a call of [`State::advance`] gives.
pub enum Next {
    /// The state at a later step.
    Reached { state: Arc<dyn State>, step: u32 },
    /// The state is the same at every later step.
    Final,
}

/// Colours each membrane by its count of this object, which the function turns into a palette index.
pub type CountColors<'a> = Option<(u16, &'a (dyn Fn(u64) -> i16 + Sync))>;

/// How to interpret a state.
#[derive(Clone, Copy)]
pub struct Interpret<'a> {
    pub step: u32,
    /// If not 0, the part that each module draws is recorded, for words of up to this many modules.
    pub traced: usize,
    pub count_colors: CountColors<'a>,
    pub job: Job<'a>,
}

impl<'a> Interpret<'a> {
    /// A request that traces nothing and keeps the scene's colours.
    pub fn plain(step: u32, job: Job<'a>) -> Self {
        Self { step, traced: 0, count_colors: None, job }
    }
}

/// How large a state is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// The number of its parts.
    pub count: usize,
    /// What its parts are called, in the plural.
    pub unit: &'static str,
    pub bytes: u64,
}

/// What the viewer says of a shape that was clicked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    pub title: String,
    pub detail: String,
    /// The step at which the part appeared.
    pub birth: Option<u32>,
    /// The rule that wrote it.
    pub rule: Option<Span>,
}

/// One membrane in a diagram of nested membranes.
#[derive(Clone, Debug, PartialEq)]
pub struct Nest {
    pub depth: u32,
    pub label: String,
    pub contents: String,
    /// The segment that draws it.
    pub segment: usize,
}
