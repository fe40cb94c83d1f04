//! Relational growth grammars as species.

use std::io::{self, Write};
use std::sync::Arc;

use crate::expr::RandomKey;
use crate::geometry::{Bounds, Geometry, Shape};
use crate::graph::{Choice, Question, State, System};
use crate::job::{Fault, Job, Need};
use crate::scene::drawing::{Drawing, Spelt};
use crate::scene::specimen::{Description, Next, Size, Species, Specimen, Spot, Tint};
use crate::turtle::{self, Turtle};

pub struct Relational {
    system: Arc<System>,
    turtle: Turtle,
}

impl Relational {
    pub fn new(system: System, settings: &turtle::Settings) -> Self {
        Self { turtle: Turtle::new(system.alphabet(), settings), system: Arc::new(system) }
    }
}

impl Species for Relational {
    fn sow(
        self: Arc<Self>,
        seed: RandomKey,
        _: usize,
        job: Job,
    ) -> Result<Arc<dyn Specimen>, Fault> {
        Ok(Arc::new(Rewritten { state: State::start(&self.system, seed, job)?, species: self }))
    }

    fn turtle(&self) -> &Turtle {
        &self.turtle
    }

    fn is_random(&self) -> bool {
        self.system.is_random()
    }

    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_> {
        Box::new(std::iter::empty())
    }
}

struct Rewritten {
    species: Arc<Relational>,
    state: State,
}

/// Each shape, with the node that it stems from.
fn shapes<'a>(drawing: &'a Drawing) -> impl Iterator<Item = (Shape, u32)> + 'a {
    let shapes = drawing.turtle.shapes(drawing.word.symbols().iter().copied());
    shapes.filter_map(|(module, shape)| Some((shape, drawing.owners.as_ref()?[module])))
}

impl Specimen for Rewritten {
    fn step(&self, _: u32, choices: &[Choice], job: Job) -> Result<Next, Fault> {
        let next = self.state.step(choices, job)?;
        Ok(next.map_or(Next::Finished, |state| {
            Next::Changed(Arc::new(Self { species: self.species.clone(), state }))
        }))
    }

    fn drawing(&self, _: u32, _: Tint, _: bool, job: Job) -> Result<Drawing<'_>, Fault> {
        let drawn = self.state.drawn(job)?;
        Ok(Drawing {
            owners: Some(drawn.origins),
            word: Spelt::Made(drawn.word),
            alphabet: self.species.system.alphabet(),
            turtle: &self.species.turtle,
            blame: Box::new(|_| unreachable!("a walk closes every branch")),
        })
    }

    fn annotate(&self, drawing: &Drawing, geometry: &mut Geometry, job: Job) -> Result<(), Fault> {
        if let Some(question) = self.state.question() {
            let (owners, mut extents) =
                (self.state.owners(), vec![Bounds::default(); question.candidates]);
            for (shape, node) in shapes(drawing) {
                if let Some(extent) =
                    owners[node as usize].map(|owner| &mut extents[owner as usize])
                {
                    *extent = extent.union(Bounds::of_segments(&[geometry.stem(shape)])[1]);
                }
            }
            geometry.candidates = extents;
        }
        geometry.readings = self.state.measures(job)?;
        Ok(())
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.state.text())
    }

    fn size(&self) -> Size {
        Size { count: self.state.nodes(), unit: "nodes" }
    }

    fn modules(&self) -> usize {
        self.state.modules()
    }

    fn bytes(&self) -> u64 {
        self.state.bytes()
    }

    fn describe(&self, spot: Spot, _: u32, job: Job) -> Option<Description> {
        let drawing = self.drawing(0, Tint::Scene, true, job).ok()?;
        let node = drawing.owners()?.nth(drawing.module_at(spot)?)?;
        Some(Description {
            title: "Node".to_owned(),
            detail: self.state.node_text(node),
            ..Description::default()
        })
    }

    fn question(&self) -> Option<Question> {
        self.state.question()
    }

    fn choices_made(&self) -> usize {
        self.state.choices()
    }

    fn individual(&self, candidate: u32) -> Option<String> {
        String::from_utf8(self.state.individual(candidate)?).ok()
    }
}
