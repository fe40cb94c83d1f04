//! A P system with its parameters bound.

use std::sync::Arc;

use super::grammar::{self, Bag, Count, Fate, Grammar, Label, Target};
use super::ordered::{Map, Set};
use super::region::{Multiset, Node, Overflow, Region};
use crate::expr::{Expr, PassKey, is_valid_weight};
use crate::syntax::{Diagnostic, Parsed, Span};

/// The labels among a membrane's children, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ChildLabels(u128);

impl ChildLabels {
    pub fn insert(&mut self, label: Label) {
        self.0 |= 1 << label;
    }

    pub fn can_receive(self, target: Target) -> bool {
        match target {
            Target::Out => true,
            Target::In(None) | Target::Each(None) => self.0 != 0,
            Target::In(Some(label)) | Target::Each(Some(label)) => self.0 >> label & 1 == 1,
        }
    }
}

impl Target {
    /// Whether a child with this label can receive the message.
    pub fn admits(self, child: Label) -> bool {
        matches!(self, Self::In(label) | Self::Each(label) if label.is_none_or(|label| label == child))
    }
}

#[derive(Debug)]
pub struct Rule {
    pub needs: Multiset,
    pub here: Multiset,
    /// New membranes, depth first. Their regions are among the [`System::templates`].
    pub creates: Vec<Node>,
    pub sends: Vec<(Multiset, Target)>,
    pub fate: Fate,
    pub weight: f64,
    pub superiors: Vec<u32>,
    pub span: Span,
}

/// Rules, by index, with how many times each is applied.
pub type Applications = Vec<(u32, u64)>;

#[derive(Debug)]
pub struct System {
    pub objects: Vec<String>,
    pub labels: Vec<(String, i16)>,
    pub(super) rules: Vec<Rule>,
    /// By label, the rules that apply there.
    pub(super) rules_in: Vec<Vec<u32>>,
    /// By label, the objects that a membrane gains in a step of full light.
    pub(super) income: Vec<Multiset>,
    catches_light: bool,
    /// The regions written in the scene, which have the first indices in every configuration.
    pub(super) templates: Vec<Region>,
    pub(super) axiom: Vec<Node>,
    /// If a rule reads `step`, what is needed to bind the rules again for each step.
    source: Option<Source>,
}

#[derive(Clone, Debug)]
struct Source {
    grammar: Arc<Grammar>,
    globals: Arc<[f64]>,
    /// The step that the system is bound for.
    step: u32,
}

impl System {
    /// Binds it for step 0. No rule is applied then, so each count or weight that reads `step` is taken
    /// to be 1, which shows all that the rules may come to do.
    pub fn new(grammar: &Grammar, globals: &[f64]) -> Parsed<Self> {
        let varies = grammar.rules.iter().chain(&grammar.income).any(grammar::Rule::reads_step);
        let source = varies.then(|| Source {
            grammar: grammar.clone().into(),
            globals: globals.into(),
            step: 0,
        });
        Ok(Self { source, ..Self::bound(grammar, globals, 0)? })
    }

    /// Returns the system that makes the next step.
    pub(super) fn next(self: &Arc<Self>) -> Parsed<Arc<Self>> {
        let Some(source) = &self.source else { return Ok(self.clone()) };
        let step = source.step + 1;
        let system = Self::bound(&source.grammar, &source.globals, step)?;
        Ok(Arc::new(Self { source: Some(Source { step, ..source.clone() }), ..system }))
    }

    /// Whether the rules, or what the membranes are given, differ from step to step.
    pub(super) fn varies(&self) -> bool {
        self.source.is_some() || self.catches_light
    }

    fn bound(grammar: &Grammar, globals: &[f64], step: u32) -> Parsed<Self> {
        let key = PassKey { step, ..PassKey::default() };
        let at_step = |expr: &Expr| expr.evaluate(globals, &[], key);
        let in_rule =
            |expr: &Expr| if step == 0 && expr.reads_step() { 1.0 } else { at_step(expr) };
        let mut templates = Set::default();
        let axiom = bind(&grammar.axiom, &at_step, &mut templates)?.creates;
        let rules = grammar.rules.iter().map(|rule| bind(rule, &in_rule, &mut templates));
        let rules: Vec<Rule> = rules.collect::<Parsed<_>>()?;
        if let Some(rule) = rules.iter().find(|rule| rule.needs.is_empty()) {
            let message = "this rule needs nothing, so it would apply without end";
            let error = Diagnostic::error(rule.span, message);
            return Err(error.hint("give an object on its left a count above zero"));
        }
        let rules_in = |label: usize| {
            let applies = |index: usize| {
                rules[index].weight > 0.0 && grammar.rules[index].applies_in(label as Label)
            };
            (0..rules.len() as u32).filter(|&index| applies(index as usize)).collect()
        };
        let mut income = vec![Multiset::default(); grammar.labels.len()];
        for rule in &grammar.income {
            let objects = bind(rule, &at_step, &mut templates)?.here;
            for (_, income) in
                (0..=Label::MAX).zip(&mut income).filter(|&(label, _)| rule.applies_in(label))
            {
                income.add(&objects, 1)?;
            }
        }
        Ok(Self {
            income,
            catches_light: !grammar.income.is_empty(),
            objects: grammar.objects.clone(),
            labels: grammar.labels.clone(),
            rules_in: (0..grammar.labels.len()).map(rules_in).collect(),
            rules,
            templates: templates.into_iter().collect(),
            axiom,
            source: None,
        })
    }

    pub(super) fn rule(&self, index: u32) -> &Rule {
        &self.rules[index as usize]
    }

    pub(super) fn have_same_needs(&self, rules: &[u32]) -> bool {
        rules[1..].iter().all(|&rule| self.rule(rule).needs == self.rule(rules[0]).needs)
    }

    pub(super) fn communicates(&self) -> bool {
        self.rules.iter().any(|rule| !rule.sends.is_empty())
    }

    /// Whether any membrane can catch light.
    pub fn senses(&self) -> bool {
        self.catches_light
    }

    pub(super) fn removes_membranes(&self) -> bool {
        self.rules.iter().any(|rule| rule.fate != Fate::Stays)
    }

    /// What becomes of a membrane in which these rules apply.
    pub(super) fn fate(&self, applications: &[(u32, u64)]) -> Fate {
        applications.iter().map(|&(rule, _)| self.rule(rule).fate).max().unwrap_or_default()
    }

    /// Whether the seed can change anything.
    pub fn is_random(&self) -> bool {
        let mut sends = self.rules.iter().flat_map(|rule| &rule.sends);
        let picks_a_child = sends.any(|(_, target)| matches!(target, Target::In(_)));
        let mut groups =
            self.rules_in.iter().flat_map(|rules| self.group_competitors(rules.iter().copied()));
        let outranks = |high: u32, low: u32| self.rule(low).superiors.contains(&high);
        let competes = |group: Vec<u32>| {
            let mut pairs = group.iter().flat_map(|&a| group.iter().map(move |&b| (a, b)));
            pairs.any(|(a, b)| a != b && !outranks(a, b) && !outranks(b, a))
        };
        picks_a_child || groups.any(competes)
    }

    /// Returns the rules that can apply in a region, grouped so that no two groups compete.
    pub(super) fn competing_groups(&self, region: &Region, children: ChildLabels) -> Vec<Vec<u32>> {
        let can_apply = |&index: &u32| {
            let rule = self.rule(index);
            region.objects.capacity(&rule.needs) > 0
                && rule.sends.iter().all(|&(_, target)| children.can_receive(target))
        };
        let rules: Vec<u32> =
            self.rules_in[region.label as usize].iter().copied().filter(can_apply).collect();
        let waits = |&index: &u32| {
            self.rule(index).superiors.iter().any(|superior| rules.binary_search(superior).is_ok())
        };
        self.group_competitors(rules.iter().copied().filter(|index| !waits(index)))
    }

    fn group_competitors(&self, rules: impl Iterator<Item = u32>) -> Vec<Vec<u32>> {
        let mut groups: Vec<Vec<u32>> = Vec::new();
        let mut group_of = Map::default();
        for index in rules {
            let needed = |index: u32| self.rule(index).needs.iter().map(|(object, _)| object);
            let rivals = || needed(index).filter_map(|object| group_of.get(&object).copied());
            let group = rivals().min().unwrap_or(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            let mut joining = vec![index];
            for other in rivals().filter(|&other| other != group) {
                joining.append(&mut groups[other]);
            }
            let objects = joining.iter().flat_map(|&index| needed(index));
            group_of.extend(objects.map(|object| (object, group)));
            groups[group].extend(joining);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Returns the region after these applications have consumed and produced their objects.
    pub(super) fn apply(
        &self,
        region: &Region,
        applications: &[(u32, u64)],
    ) -> Result<Region, Overflow> {
        let mut next = region.clone();
        for &(rule, times) in applications {
            next.objects.remove(&self.rule(rule).needs, times);
        }
        for &(rule, times) in applications {
            next.objects.add(&self.rule(rule).here, times)?;
        }
        Ok(next)
    }

    /// Formats a multiset, as in `E F*2`.
    pub(super) fn format_objects(&self, objects: &Multiset) -> String {
        let terms = objects.iter().map(|(object, count)| {
            let name = &self.objects[object as usize];
            if count == 1 { name.clone() } else { format!("{name}*{count}") }
        });
        terms.collect::<Vec<_>>().join(" ")
    }
}

fn bind(
    rule: &grammar::Rule,
    value: &dyn Fn(&Expr) -> f64,
    templates: &mut Set<Region>,
) -> Parsed<Rule> {
    let fixed = |expr: &Expr| {
        (!expr.is_random()).then(|| value(expr)).ok_or_else(|| {
            Diagnostic::error(expr.span, "this value cannot be random")
                .hint("let rules with weights make the choice")
        })
    };
    let weight = rule.weight.as_ref().map_or(Ok(1.0), |expr| match fixed(expr)? {
        weight if is_valid_weight(weight) => Ok(weight),
        _ => Err(Diagnostic::bad_weight(expr.span).hint("a weight is zero or more, as in `: 2/3`")),
    })?;
    let copies = |count: &Count| match count {
        // A count need not make sense at a step when its rule is turned off.
        Count::Computed(expr) if weight == 0.0 && expr.reads_step() => Ok(1),
        Count::Exact(copies) => Ok(*copies),
        Count::Computed(expr) => match fixed(expr)? {
            copies if copies.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&copies) => {
                Ok(copies as u64)
            }
            copies => Err(Diagnostic::error(expr.span, format!("a count cannot be {copies}"))
                .hint("it must be a whole number, zero or more")),
        },
    };
    let multiset = |bag: &Bag| -> Parsed<Multiset> {
        let mut objects = Multiset::default();
        for (object, count) in bag {
            let added = objects.add_copies(*object, copies(count)?);
            added.map_err(|overflow| Diagnostic { span: Some(rule.span), ..overflow.into() })?;
        }
        Ok(objects)
    };
    let node = |membrane: &grammar::Membrane| {
        let region = Region { label: membrane.label, objects: multiset(&membrane.objects)? };
        Ok(Node { depth: membrane.depth, region: templates.insert_full(region).0 as u32 })
    };
    let message = |(bag, target): &(Bag, Target)| Ok((multiset(bag)?, *target));
    Ok(Rule {
        needs: multiset(&rule.needs)?,
        here: multiset(&rule.here)?,
        creates: rule.creates.iter().map(node).collect::<Parsed<_>>()?,
        sends: rule.sends.iter().map(message).collect::<Parsed<_>>()?,
        fate: rule.fate,
        weight,
        superiors: rule.superiors.clone(),
        span: rule.span,
    })
}
