//! P systems as species.

use std::io::{self, Write};
use std::sync::Arc;

use crate::expr::RandomKey;
use crate::graph::Choice;
use crate::job::{Fault, Job, Need};
use crate::membrane::{self, Census, Configuration, Shading, System};
use crate::scene::drawing::{Drawing, Spelt};
use crate::scene::presentation::ramp_index;
use crate::scene::specimen::{
    Description, Nest, Next, Outcomes, Size, Species, Specimen, Spot, Tint, Tree,
};
use crate::turtle::{self, Turtle};
use crate::word::Lineage;

/// About how many it takes to draw one.
const MODULES_PER_MEMBRANE: usize = 4;

pub struct PSystem {
    system: Arc<System>,
    drawing: membrane::Drawing,
    turtle: Turtle,
}

impl PSystem {
    pub fn new(system: System, settings: &turtle::Settings) -> Self {
        let drawing = membrane::Drawing::new(&system, settings);
        Self { turtle: Turtle::new(&drawing.alphabet, settings), system: Arc::new(system), drawing }
    }

    fn specimen(
        self: &Arc<Self>,
        configuration: Configuration,
        lineage: Lineage,
        seed: RandomKey,
    ) -> Arc<dyn Specimen> {
        Arc::new(Structure { species: self.clone(), seed, configuration, lineage })
    }
}

impl Species for PSystem {
    fn sow(
        self: Arc<Self>,
        seed: RandomKey,
        traced: usize,
        _: Job,
    ) -> Result<Arc<dyn Specimen>, Fault> {
        let configuration = Configuration::start(&self.system);
        let lineage = Lineage::new(
            configuration.membranes(),
            Default::default(),
            traced / MODULES_PER_MEMBRANE,
        );
        Ok(self.specimen(configuration, lineage, seed))
    }

    fn turtle(&self) -> &Turtle {
        &self.turtle
    }

    fn is_random(&self) -> bool {
        self.system.is_random()
    }

    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_> {
        Box::new(self.system.forecast())
    }

    fn outcomes(self: Arc<Self>) -> Option<Result<Arc<dyn Outcomes>, Fault>> {
        Some(
            Census::start(&self.system)
                .map(|census| Arc::new(AllTrees { species: self, census }) as Arc<dyn Outcomes>),
        )
    }
}

struct AllTrees {
    species: Arc<PSystem>,
    census: Census,
}

impl Outcomes for AllTrees {
    fn step(&self, job: Job) -> Result<Option<Arc<dyn Outcomes>>, Fault> {
        Ok(self.census.step(job)?.map(|census| {
            Arc::new(Self { species: self.species.clone(), census }) as Arc<dyn Outcomes>
        }))
    }

    fn specimens(&self, job: Job) -> Result<Vec<Tree>, Fault> {
        let trees = self.census.trees(job)?.into_iter();
        Ok(trees
            .map(|(configuration, probability)| Tree {
                specimen: self.species.specimen(
                    configuration,
                    Lineage::default(),
                    RandomKey::default(),
                ),
                probability,
            })
            .collect())
    }
}

struct Structure {
    species: Arc<PSystem>,
    seed: RandomKey,
    configuration: Configuration,
    lineage: Lineage,
}

impl Specimen for Structure {
    fn step(&self, step: u32, _: &[Choice], job: Job) -> Result<Next, Fault> {
        let mut lineage = self.lineage.continued(step);
        let next = self.configuration.step(self.seed.with(step.into()), &mut lineage, job)?;
        Ok(next.map_or(Next::Finished, |next| {
            Next::Changed(self.species.specimen(next, lineage, self.seed))
        }))
    }

    fn drawing(&self, _: u32, tint: Tint, traces: bool, job: Job) -> Result<Drawing<'_>, Fault> {
        let (drawing, configuration) = (&self.species.drawing, &self.configuration);
        let word = |shading: Shading| {
            drawing
                .word(configuration, shading, job)
                .map(|word| (word, traces.then(|| drawing.owners(configuration, shading))))
        };
        let (word, owners) = match tint {
            Tint::Scene => word(Shading::Scene),
            Tint::Count { object, most } => {
                word(Shading::Count(object as u16, &|count| ramp_index(count, most)))
            }
        }?;
        let blame = Box::new(|_| unreachable!("every membrane's branch is closed"));
        Ok(Drawing {
            word: Spelt::Made(word),
            alphabet: &self.species.drawing.alphabet,
            turtle: &self.species.turtle,
            owners,
            blame,
        })
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.configuration.write(out)
    }

    fn size(&self) -> Size {
        Size { count: self.configuration.membranes(), unit: "membranes" }
    }

    fn modules(&self) -> usize {
        self.species.drawing.modules(&self.configuration)
    }

    fn bytes(&self) -> u64 {
        self.configuration.bytes() + self.lineage.bytes()
    }

    fn lineage(&self) -> Option<&Lineage> {
        Some(&self.lineage)
    }

    fn most(&self, object: usize) -> u64 {
        self.configuration.counts(object as u16).max().unwrap_or(0)
    }

    fn describe(&self, spot: Spot, step: u32, job: Job) -> Option<Description> {
        let drawing = self.drawing(step, Tint::Scene, true, job).ok()?;
        let membrane = drawing.owners()?.nth(drawing.module_at(spot)?)? as usize;
        let (depth, label, contents) = self.configuration.describe(membrane);
        let name =
            if label.is_empty() { "Membrane".to_owned() } else { format!("Membrane '{label}") };
        let title = if depth == 0 {
            format!("{name}, the skin")
        } else {
            format!("{name} at depth {depth}")
        };
        Some(Description {
            title,
            detail: if contents.is_empty() { "(empty)".to_owned() } else { contents },
            birth: self.lineage.heirs().map(|heirs| heirs[membrane].birth),
            maker: self
                .lineage
                .heirs()
                .map(|heirs| heirs[membrane].maker)
                .filter(|&maker| maker != Default::default()),
        })
    }

    fn nesting(&self, segment: usize, limit: usize) -> Vec<Nest> {
        let nest = |segment: usize| {
            let (depth, label, contents) = self.configuration.describe(segment);
            Nest { depth, label: label.to_owned(), contents, segment }
        };
        self.configuration.part_around(segment, limit).map(nest).collect()
    }
}
