//! L-systems as a kind of growth.

use std::io::{self, Write};
use std::sync::Arc;

use super::census::add_modules;
use super::interpreted::{Interpreted, MaybeOwned};
use super::state::{
    BoundGrammar, CountColors, Description, Interpret, Next, SharedTree, SharedTrees, Size,
    Started, State, Step, Visit, WordState,
};
use crate::environment::{Sensor, Survey};
use crate::expr::RandomKey;
use crate::graph::Census;
use crate::job::{Fault, Job, Need, StepFault};
use crate::lsystem::{self, Context, System};
use crate::syntax::{Parsed, Span};
use crate::turtle::{Settings, Turtle};
use crate::word::{Alphabet, Lineage, SharedWord, Word};

pub struct BoundLSystem {
    system: System,
    turtle: Turtle,
    /// For each symbol, the size of the geometry that the turtle makes of it.
    shape_bytes: Vec<u64>,
}

impl BoundLSystem {
    pub fn new(system: System, settings: &Settings) -> Self {
        let turtle = Turtle::new(system.alphabet(), settings);
        Self { shape_bytes: turtle.shape_bytes(), system, turtle }
    }

    /// Calls `work` with a context whose queries this turtle answers.
    fn with_context<T>(&self, seed: RandomKey, job: Job, work: impl FnOnce(Context) -> T) -> T {
        let probe =
            |word: &Word| self.turtle.queries(word, |imbalance| self.system.unbalanced(imbalance));
        work(Context { seed, job, probe: &probe })
    }
}

impl BoundGrammar for BoundLSystem {
    fn start(self: Arc<Self>, seed: RandomKey, traced: usize, job: Job) -> Started {
        let state = self.with_context(seed, job, |context| self.system.start(traced, context))?;
        Ok(Arc::new(Derived { grammar: self, seed, state }))
    }

    fn turtle(&self) -> &Turtle {
        &self.turtle
    }

    fn is_random(&self) -> bool {
        self.system.is_random()
    }

    fn sensors(&self) -> Vec<Sensor> {
        self.system.sensors().collect()
    }

    fn forecast(&self) -> Box<dyn Iterator<Item = Need> + '_> {
        Box::new(self.system.forecast(&self.shape_bytes))
    }

    fn shared(self: Arc<Self>, step: u32, job: Job) -> Result<Option<SharedTree>, StepFault> {
        let share = |context: Context| self.system.shared(step, context);
        let shared = self.with_context(RandomKey::default(), job, share)?;
        Ok(shared.filter(|shared| self.turtle.can_assemble(&shared.word)).map(|shared| {
            let modules = shared.length.clone();
            let all = Arc::new(Phrases { grammar: self, shared });
            SharedTree { all, index: 0, parts: modules.clone(), unit: "modules", modules }
        }))
    }
}

struct Phrases {
    grammar: Arc<BoundLSystem>,
    shared: lsystem::Shared,
}

impl SharedTrees for Phrases {
    fn word(&self, _: CountColors) -> Arc<SharedWord> {
        self.shared.word.clone()
    }

    fn alphabet(&self) -> &Alphabet {
        self.grammar.system.alphabet()
    }

    fn census(&self, _: usize, census: &mut Census) -> Result<(), Fault> {
        add_modules(self.shared.modules(), self.alphabet(), census)
    }

    fn describe(&self, path: &[u32]) -> Option<Description> {
        let text = |module: usize| self.shared.word.modules.module_text(module, self.alphabet());
        let traced = self.shared.trace(path);
        let (title, detail) = description(Some(text(traced.module)), text(*path.last()? as usize));
        Some(Description { title, detail, birth: Some(traced.birth), rule: traced.rule })
    }
}

/// Returns the title and the detail for a shape, given the derived module and the one that drew it.
fn description(derived: Option<String>, drawn: String) -> (String, String) {
    let detail = match derived {
        Some(derived) if derived != drawn => format!("{derived}, drawn with {drawn}"),
        _ => drawn,
    };
    ("Module".to_owned(), detail)
}

#[derive(Clone)]
struct Derived {
    grammar: Arc<BoundLSystem>,
    seed: RandomKey,
    state: lsystem::State,
}

impl State for Derived {
    fn advance(&self, step: Step) -> Result<Next, StepFault> {
        let Self { grammar, seed, state } = self;
        if state.is_final {
            return Ok(Next::Final);
        }
        let lineage = step.lineage(&state.lineage, state.word.len(), 1);
        let job = Job { memory: step.job.memory.saturating_add(state.word.bytes()), ..step.job };
        let derive = || {
            grammar.with_context(*seed, job, |context| {
                grammar.system.advance(state, lineage, step.last, step.pauses, context)
            })
        };
        // Inside the pool, no thread has to be woken at each turn from serial to parallel work. A pool's
        // only thread is left free, since the viewer draws on it too.
        let enters_pool = step.last > step.number && rayon::current_num_threads() > 1;
        let state = if enters_pool { rayon::scope(|_| derive()) } else { derive() }?;
        let step = state.step;
        let state = Arc::new(Self { grammar: grammar.clone(), seed: *seed, state });
        Ok(Next::Reached { state, step })
    }

    fn interpret(&self, request: Interpret) -> Result<Interpreted<'_>, Fault> {
        let BoundLSystem { system, turtle, .. } = &*self.grammar;
        let mut lineage = Lineage::new(self.state.word.len(), Span::default(), request.traced);
        let word =
            system.interpret(&self.state, request.step, self.seed, &mut lineage, request.job)?;
        Ok(Interpreted {
            word: word.map_or(MaybeOwned::Borrowed(&self.state.word), MaybeOwned::Owned),
            alphabet: system.alphabet(),
            turtle,
            owners: lineage.into_origins(),
            unbalanced: Box::new(|imbalance| system.unbalanced(imbalance)),
        })
    }

    fn interpret_deeper(&self, request: Interpret, visit: Visit) -> Result<(), Fault> {
        let Interpret { step, job, .. } = request;
        self.grammar.system.interpret_deeper(&self.state, step, self.seed, job, visit)
    }

    fn survey(&self, step: u32, job: Job) -> Result<Survey, Fault> {
        let (mut survey, poses) = self.interpret(Interpret::plain(step, job))?.survey(job)?;
        self.grammar.system.ask(&self.state.word, poses, &mut survey);
        Ok(survey)
    }

    fn receive(self: Arc<Self>, answers: &[f64], job: Job) -> Started {
        let Self { grammar, seed, mut state } = Arc::unwrap_or_clone(self);
        grammar.with_context(seed, job, |context| {
            grammar.system.receive(&mut state, answers, context)
        })?;
        Ok(Arc::new(Self { grammar, seed, state }))
    }

    fn census(&self, census: &mut Census) -> Result<(), Fault> {
        let (word, alphabet) = self.word();
        let mut rest = word.values();
        let modules = word.symbols().iter().map(|&symbol| {
            let stored = rest.split_off(..alphabet.stored()[usize::from(symbol)].into());
            (symbol, stored.unwrap_or_default(), 1.0)
        });
        add_modules(modules, alphabet, census)
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.state.word.write(self.grammar.system.alphabet(), out)
    }

    fn size(&self) -> Size {
        Size { count: self.state.word.len(), unit: "modules", bytes: self.state.bytes() }
    }

    fn describe(&self, part: Option<usize>, drawn: String) -> Option<(String, String)> {
        let derived =
            part.map(|part| self.state.word.module_text(part, self.grammar.system.alphabet()));
        Some(description(derived, drawn))
    }

    fn lineage(&self) -> Option<&Lineage> {
        Some(&self.state.lineage)
    }

    fn as_word(&self) -> Option<&dyn WordState> {
        Some(self)
    }
}

impl WordState for Derived {
    fn word(&self) -> (&Word, &Alphabet) {
        (&self.state.word, self.grammar.system.alphabet())
    }

    fn check_brackets(&self) -> Parsed<()> {
        self.grammar.system.check_brackets(&self.state.word)
    }
}
