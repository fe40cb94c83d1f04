//! Membrane (P) systems as a kind of growth.

use std::io::{self, Write};
use std::sync::Arc;

use super::census::add_membranes;
use super::interpreted::Interpreted;
use super::shared::is_large;
use super::state::{
    BoundGrammar, CountColors, Description, Interpret, MembraneState, Nest, Next, Outcomes,
    SharedTree, SharedTrees, Size, Started, State, Step, Tree,
};
use crate::environment::{Sensor, Survey};
use crate::expr::RandomKey;
use crate::graph::Census;
use crate::job::{Fault, Job, Need, StepFault};
use crate::membrane::{self, Configuration, Enumeration, System};
use crate::syntax::Span;
use crate::turtle::{Settings, Turtle};
use crate::word::{Alphabet, Lineage, SharedWord};

/// About how many modules it takes to draw one membrane.
const MODULES_PER_MEMBRANE: usize = 4;

/// Sharing is given up once there are this many distinct subtrees, unless each stands for `LEAST_GAIN`.
const TRIAL_SUBTREES: usize = 1 << 10;
const LEAST_GAIN: u64 = 32;

pub struct BoundMembranes {
    system: Arc<System>,
    drawing: membrane::Interpretation,
    turtle: Turtle,
}

impl BoundMembranes {
    pub fn new(system: System, settings: &Settings) -> Self {
        let drawing = membrane::Interpretation::new(&system, settings);
        Self { turtle: Turtle::new(&drawing.alphabet, settings), system: Arc::new(system), drawing }
    }
}

impl BoundGrammar for BoundMembranes {
    fn start(self: Arc<Self>, seed: RandomKey, traced: usize, _: Job) -> Started {
        let configuration = Configuration::start(&self.system);
        let traced = traced / MODULES_PER_MEMBRANE;
        let lineage = Lineage::new(configuration.membranes(), Span::default(), traced);
        Ok(Arc::new(Structure { grammar: self, seed, configuration, lineage }))
    }

    fn turtle(&self) -> &Turtle {
        &self.turtle
    }

    fn is_random(&self) -> bool {
        self.system.is_random()
    }

    fn sensors(&self) -> Vec<Sensor> {
        self.system.senses().then_some(Sensor::Light).into_iter().collect()
    }

    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_> {
        Box::new(self.system.forecast())
    }

    /// A system that makes no random choice has one outcome, whose subtrees an enumeration shares.
    fn shared(self: Arc<Self>, last: u32, job: Job) -> Result<Option<SharedTree>, StepFault> {
        if self.system.is_random() {
            return Ok(None);
        }
        let mut enumeration = Enumeration::start(&self.system).map_err(|fault| fault.at(0))?;
        for step in 1..=last {
            // Its limit on outcomes is none of the user's concern here, and plain growth finds any other fault.
            match enumeration.step(job) {
                Ok(Some(next)) => enumeration = next,
                Ok(None) => break,
                Err(Fault::Scene(_)) => return Ok(None),
                Err(fault) => return Err(fault.at(step)),
            }
            let distinct = enumeration.distinct();
            let gains = distinct < TRIAL_SUBTREES
                || enumeration.membranes() >= LEAST_GAIN * distinct as u64;
            if !gains || step as usize > SharedWord::DEPTH {
                return Ok(None);
            }
        }
        let trees = Arc::new(AllTrees { grammar: self, enumeration }).shared();
        Ok(trees.into_iter().flatten().next().map(|(tree, _)| tree))
    }

    fn outcomes(self: Arc<Self>) -> Option<Result<Arc<dyn Outcomes>, Fault>> {
        let enumeration = Enumeration::start(&self.system);
        Some(enumeration.map(|enumeration| Arc::new(AllTrees { grammar: self, enumeration }) as _))
    }
}

struct AllTrees {
    grammar: Arc<BoundMembranes>,
    enumeration: Enumeration,
}

impl AllTrees {
    /// Returns each tree with its probability, or `None` if the turtle cannot draw them shared.
    fn shared(self: Arc<Self>) -> Option<Vec<(SharedTree, f64)>> {
        let BoundMembranes { drawing, turtle, .. } = &*self.grammar;
        let sizes = self.enumeration.sizes(drawing).into_iter().enumerate();
        let trees = sizes.map(|(index, (size, probability))| {
            let membrane::TreeSize { membranes: parts, modules } = size;
            (
                SharedTree { all: self.clone(), index, parts, unit: "membranes", modules },
                probability,
            )
        });
        turtle.can_assemble(&self.word(None)).then(|| trees.collect())
    }
}

impl SharedTrees for AllTrees {
    fn word(&self, count_colors: CountColors) -> Arc<SharedWord> {
        self.enumeration.word(&self.grammar.drawing, count_colors).into()
    }

    fn alphabet(&self) -> &Alphabet {
        &self.grammar.drawing.alphabet
    }

    fn greatest_count(&self, object: u16) -> u64 {
        self.enumeration.greatest_count(object)
    }

    fn census(&self, tree: usize, census: &mut Census) -> Result<(), Fault> {
        add_membranes(self.enumeration.regions(tree), &self.grammar.system, census)
    }

    fn describe(&self, path: &[u32]) -> Option<Description> {
        let (label, contents) = self.enumeration.describe(*path.last()?)?;
        let (title, detail) = description(path.len() as u32 - 1, label, contents);
        Some(Description { title, detail, birth: None, rule: None })
    }
}

/// Returns the title and the detail for a membrane.
fn description(depth: u32, label: &str, contents: String) -> (String, String) {
    let name = if label.is_empty() { "Membrane".to_owned() } else { format!("Membrane '{label}") };
    let place = if depth == 0 { ", the skin".to_owned() } else { format!(" at depth {depth}") };
    let detail = if contents.is_empty() { "(empty)".to_owned() } else { contents };
    (name + &place, detail)
}

impl Outcomes for AllTrees {
    fn step(&self, job: Job) -> Result<Option<Arc<dyn Outcomes>>, Fault> {
        let next = self.enumeration.step(job)?;
        Ok(next
            .map(|enumeration| Arc::new(Self { grammar: self.grammar.clone(), enumeration }) as _))
    }

    fn trees(self: Arc<Self>, may_share: bool, job: Job) -> Result<Vec<Tree>, Fault> {
        let modules = self.enumeration.membranes().saturating_mul(MODULES_PER_MEMBRANE as u64);
        if may_share
            && is_large(&modules.into(), job.memory)
            && let Some(trees) = self.clone().shared()
        {
            return Ok(trees.into_iter().map(|(tree, chance)| tree.into_tree(chance)).collect());
        }
        let tree = |(configuration, probability)| {
            let grammar = self.grammar.clone();
            let seed = RandomKey::default();
            let state = Structure { grammar, seed, configuration, lineage: Lineage::default() };
            Tree { state: Arc::new(state), probability }
        };
        Ok(self.enumeration.trees(job)?.into_iter().map(tree).collect())
    }
}

struct Structure {
    grammar: Arc<BoundMembranes>,
    seed: RandomKey,
    configuration: Configuration,
    lineage: Lineage,
}

impl State for Structure {
    fn advance(&self, step: Step) -> Result<Next, StepFault> {
        let membranes = self.configuration.membranes();
        let mut lineage = step.lineage(&self.lineage, membranes, MODULES_PER_MEMBRANE);
        let next =
            self.configuration.step(self.seed.with(step.number.into()), &mut lineage, step.job);
        let Some(configuration) = next.map_err(|fault| fault.at(step.number))? else {
            return Ok(Next::Final);
        };
        let state = Self { grammar: self.grammar.clone(), seed: self.seed, configuration, lineage };
        Ok(Next::Reached { state: Arc::new(state), step: step.number })
    }

    fn interpret(&self, request: Interpret) -> Result<Interpreted<'_>, Fault> {
        let BoundMembranes { drawing, turtle, .. } = &*self.grammar;
        let shading = request.count_colors;
        let word = drawing.word(&self.configuration, shading, request.job)?;
        let owners = (request.traced > 0).then(|| drawing.owners(&self.configuration, shading));
        Ok(Interpreted::spelt(word, owners, &drawing.alphabet, turtle))
    }

    fn survey(&self, step: u32, job: Job) -> Result<Survey, Fault> {
        let (mut survey, poses) = self.interpret(Interpret::plain(step, job))?.survey(job)?;
        poses.into_iter().for_each(|pose| survey.ask(Sensor::Light, pose, &[0.0]));
        Ok(survey)
    }

    fn receive(self: Arc<Self>, answers: &[f64], job: Job) -> Started {
        let configuration = self.configuration.with_light(answers, job)?;
        let lineage = self.lineage.clone();
        Ok(Arc::new(Self {
            grammar: self.grammar.clone(),
            seed: self.seed,
            configuration,
            lineage,
        }))
    }

    fn census(&self, census: &mut Census) -> Result<(), Fault> {
        let regions = self.configuration.regions().map(|region| (region, 1.0));
        add_membranes(regions, &self.grammar.system, census)
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.configuration.write(out)
    }

    fn size(&self) -> Size {
        let bytes = self.configuration.bytes() + self.lineage.bytes();
        Size { count: self.configuration.membranes(), unit: "membranes", bytes }
    }

    fn describe(&self, part: Option<usize>, _: String) -> Option<(String, String)> {
        let (depth, label, contents) = self.configuration.describe(part?);
        Some(description(depth, label, contents))
    }

    fn lineage(&self) -> Option<&Lineage> {
        Some(&self.lineage)
    }

    fn as_membranes(&self) -> Option<&dyn MembraneState> {
        Some(self)
    }
}

impl MembraneState for Structure {
    fn modules(&self) -> usize {
        self.grammar.drawing.modules(&self.configuration)
    }

    fn greatest_count(&self, object: u16) -> u64 {
        self.configuration.counts(object).max().unwrap_or(0)
    }

    fn nesting(&self, segment: usize, limit: usize) -> Vec<Nest> {
        let nest = |segment: usize| {
            let (depth, label, contents) = self.configuration.describe(segment);
            Nest { depth, label: label.to_owned(), contents, segment }
        };
        self.configuration.part_around(segment, limit).map(nest).collect()
    }
}
