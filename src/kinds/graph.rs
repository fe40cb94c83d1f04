//! Relational growth grammars as a kind of growth.

use std::io::{self, Write};
use std::sync::Arc;

use super::interpreted::Interpreted;
use super::state::{BoundGrammar, GraphState, Interpret, Next, Size, Started, State, Step, Visit};
use crate::environment::{Sensor, Survey};
use crate::expr::RandomKey;
use crate::geometry::{Bounds, Geometry, SegmentBounds};
use crate::graph::{self, Question, System};
use crate::job::{Fault, Job, StepFault};
use crate::turtle::{Settings, Turtle};
use crate::word::Letter;

pub struct BoundGraph {
    system: Arc<System>,
    turtle: Turtle,
}

impl BoundGraph {
    pub fn new(system: System, settings: &Settings) -> Self {
        Self { turtle: Turtle::new(system.alphabet(), settings), system: Arc::new(system) }
    }
}

impl BoundGrammar for BoundGraph {
    fn start(self: Arc<Self>, seed: RandomKey, _: usize, job: Job) -> Started {
        let state = graph::State::start(&self.system, seed, job)?;
        Ok(Arc::new(Rewritten { grammar: self, state }))
    }

    fn turtle(&self) -> &Turtle {
        &self.turtle
    }

    fn is_random(&self) -> bool {
        self.system.is_random()
    }

    fn sensors(&self) -> Vec<Sensor> {
        self.system.sensors().map(|(sensor, _)| sensor).collect()
    }
}

struct Rewritten {
    grammar: Arc<BoundGraph>,
    state: graph::State,
}

impl State for Rewritten {
    fn advance(&self, step: Step) -> Result<Next, StepFault> {
        let next =
            self.state.step(step.choices, step.job).map_err(|fault| fault.at(step.number))?;
        Ok(next.map_or(Next::Final, |state| Next::Reached {
            state: Arc::new(Self { grammar: self.grammar.clone(), state }),
            step: step.number,
        }))
    }

    fn interpret(&self, request: Interpret) -> Result<Interpreted<'_>, Fault> {
        let BoundGraph { system, turtle } = &*self.grammar;
        let drawn = self.state.at(request.step).drawn(false, request.job)?;
        Ok(Interpreted::spelt(drawn.word, Some(drawn.origins), system.alphabet(), turtle))
    }

    fn interpret_deeper(&self, request: Interpret, visit: Visit) -> Result<(), Fault> {
        self.state.at(request.step).interpret_deeper(request.job, visit)
    }

    fn survey(&self, _: u32, job: Job) -> Result<Survey, Fault> {
        let BoundGraph { system, turtle } = &*self.grammar;
        let word = self.state.drawn(true, job)?.word;
        let (mut survey, poses) =
            Interpreted::spelt(word, None, system.alphabet(), turtle).survey(job)?;
        for pose in poses {
            system
                .sensors()
                .for_each(|(sensor, count)| survey.ask(sensor, pose, &[0.0; 3][..count]));
        }
        Ok(survey)
    }

    fn receive(self: Arc<Self>, answers: &[f64], job: Job) -> Started {
        let mut state = self.state.clone();
        state.receive(answers, job)?;
        Ok(Arc::new(Self { grammar: self.grammar.clone(), state }))
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.state.text())
    }

    fn size(&self) -> Size {
        Size { count: self.state.nodes(), unit: "nodes", bytes: self.state.bytes() }
    }

    fn describe(&self, part: Option<usize>, _: String) -> Option<(String, String)> {
        Some(("Node".to_owned(), self.state.node_text(part? as u32)))
    }

    fn as_graph(&self) -> Option<&dyn GraphState> {
        Some(self)
    }
}

impl GraphState for Rewritten {
    fn modules(&self) -> usize {
        self.state.modules()
    }

    fn reach(&self, job: Job) -> Result<[usize; 2], Fault> {
        self.state.reach(&self.grammar.turtle.drawing_symbols(), job)
    }

    fn nodes(&self) -> Box<dyn Iterator<Item = (&Letter, &[f64])> + '_> {
        Box::new(self.state.attributes())
    }

    fn labelled_edges(&self) -> Box<dyn Iterator<Item = (usize, [u32; 2])> + '_> {
        Box::new(self.state.labelled_edges())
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

    fn measures(&self, step: u32, job: Job) -> Result<Vec<(String, f64)>, Fault> {
        self.state.at(step).measures(job)
    }

    fn annotate(&self, drawn: &Interpreted, geometry: &mut Geometry) {
        if let (Some(question), Some(nodes)) = (self.state.question(), &drawn.owners) {
            let candidate_of = self.state.owners();
            let mut extents = vec![Bounds::default(); question.candidates];
            for (module, shape) in drawn.shapes() {
                if let Some(candidate) = candidate_of[nodes[module] as usize] {
                    let extent = &mut extents[candidate as usize];
                    *extent = extent.union(SegmentBounds::of(&[geometry.capsule(shape)]).surfaces);
                }
            }
            geometry.candidates = extents;
        }
    }
}
