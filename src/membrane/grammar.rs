//! A P system as the scene writes it.

use crate::expr::Expr;
use crate::syntax::{Cursor, Span, label_name};

/// An index into [`Grammar::objects`].
pub type Object = u16;

/// An index into [`Grammar::labels`].
pub type Label = u8;

/// The label of a membrane that has none.
pub const UNLABELLED: Label = 0;

/// The number of copies of an object.
#[derive(Clone, Debug)]
pub enum Count {
    Exact(u64),
    /// An expression of the scene's parameters and the step.
    Computed(Expr),
}

/// A multiset as it is written, in which an object may appear twice.
pub type Bag = Vec<(Object, Count)>;

/// One of a list of nested membranes, which is written depth first.
#[derive(Clone, Debug, Default)]
pub struct Membrane {
    pub depth: u32,
    pub label: Label,
    pub objects: Bag,
}

/// Where objects are sent. A label narrows the children to those that have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Out,
    In(Option<Label>),
    Each(Option<Label>),
}

/// What a rule does to its own membrane. Where rules disagree, the greatest holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fate {
    #[default]
    Stays,
    /// It is removed, and its objects and children pass to its parent.
    Dissolves,
    /// It is removed with all that is inside it.
    Shed,
}

#[derive(Clone, Debug, Default)]
pub struct Rule {
    /// The labels of the membranes that it applies in, or `None` for all.
    pub labels: Option<Vec<Label>>,
    /// The objects that it consumes.
    pub needs: Bag,
    /// The objects that it produces in the same membrane.
    pub here: Bag,
    pub creates: Vec<Membrane>,
    pub sends: Vec<(Bag, Target)>,
    pub fate: Fate,
    pub weight: Option<Expr>,
    /// The rules that have priority over it. It waits while any of them can apply.
    pub superiors: Vec<u32>,
    pub span: Span,
}

impl Rule {
    /// Whether a count or the weight depends on `step`.
    pub fn reads_step(&self) -> bool {
        let bags =
            [&self.needs, &self.here].into_iter().chain(self.sends.iter().map(|(bag, _)| bag));
        let mut counts =
            bags.chain(self.creates.iter().map(|membrane| &membrane.objects)).flatten();
        self.weight.as_ref().is_some_and(Expr::reads_step)
            || counts.any(|(_, count)| matches!(count, Count::Computed(expr) if expr.reads_step()))
    }

    pub fn applies_in(&self, label: Label) -> bool {
        self.labels.as_ref().is_none_or(|labels| labels.contains(&label))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// The names of the objects, in alphabetical order, which is how a region prints.
    pub objects: Vec<String>,
    /// The name and palette index of each. The first is [`UNLABELLED`].
    pub labels: Vec<(String, i16)>,
    /// The initial membranes, as a rule that only creates.
    pub axiom: Rule,
    pub rules: Vec<Rule>,
    /// The rules for `?light`, which only produce.
    pub income: Vec<Rule>,
}

impl Grammar {
    pub fn object(&self, name: &str) -> Option<Object> {
        let index = self.objects.binary_search_by(|known| known.as_str().cmp(name));
        Some(index.ok()? as Object)
    }
}

/// If an object is a text label, such as `@L("%d", N)`, returns the module that writes it, and the
/// objects whose counts it shows.
pub fn label_object(object: &str) -> Option<(String, Vec<&str>)> {
    let mut text = Cursor::new(object);
    let name = label_name(text.label()?);
    Some((name, text.as_str().trim_end_matches(')').split(", ").skip(1).collect()))
}
