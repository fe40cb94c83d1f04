//! Warns of a plant whose drawing lacks much of what its scene describes.

use super::trees::Plant;
use crate::error::Report;
use crate::geometry::Geometry;
use crate::job::{Job, Progress};
use crate::kinds::{Interpret, Rules};
use crate::limits;
use crate::syntax::{Diagnostic, Key};
use crate::word::Symbol;

/// The most rounds past the interpretation depth that are tried.
const EXTRA_ROUNDS: usize = 32;

/// Further rounds are tried until the word is this many times as long, or [`SHORT_WORD`] if that is more.
const EXTRA_GROWTH: usize = 8;
const SHORT_WORD: usize = 1 << 16;

impl Plant {
    /// The warnings about this plant and its `geometry`, the likeliest cause first. They are judged by
    /// the first tree, which may be interpreted again. A test that has no room in memory is left out.
    pub(crate) fn warnings(&self, geometry: &Geometry, progress: &Progress) -> Vec<Report> {
        let job = self.growth.job(progress).reserve(self.bytes() + geometry.bytes());
        let causes = job.iter().flat_map(|&job| [self.too_shallow(job), self.out_of_reach(job)]);
        let mut warnings: Vec<Report> =
            causes.flatten().map(|warning| self.scene().warning(warning)).collect();
        warnings.extend(geometry.is_blank().then(|| self.draws_nothing()));
        if geometry.surfaces.labels.len() == limits::TEXT_LABELS {
            let message = format!("only the first {} labels are kept", limits::TEXT_LABELS);
            let warning = Diagnostic::warning(self.scene().axiom(), message);
            warnings.push(self.scene().warning(warning.hint("label fewer parts, by a condition")));
        }
        warnings
    }

    /// Warns if more rounds of interpretation would draw more. Rules that never finish use the depth as
    /// their bound, so they are warned of only if some kind of shape is missing altogether.
    fn too_shallow(&self, job: Job) -> Option<Diagnostic> {
        let scene = self.scene();
        if matches!(scene.rules(), Rules::Imported(_)) {
            return None;
        }
        let draws = self.growth.grammar.turtle().drawing_symbols();
        // After each round, the number of shapes and the number of kinds of shape.
        let mut rounds: Vec<(usize, usize)> = Vec::new();
        let mut is_seen = vec![false; draws.len()];
        let mut longest = None;
        let mut goes_on = true;
        let mut visit = |symbols: &[Symbol]| {
            let drawn = symbols.iter().map(|&symbol| usize::from(symbol)).filter(|&at| draws[at]);
            let shapes = drawn.inspect(|&symbol| is_seen[symbol] = true).count();
            rounds.push((shapes, is_seen.iter().filter(|&&is_seen| is_seen).count()));
            let longest = *longest.get_or_insert(SHORT_WORD.max(EXTRA_GROWTH * symbols.len()));
            goes_on = rounds.len() <= EXTRA_ROUNDS && symbols.len() <= longest;
            goes_on
        };
        let request = Interpret::plain(self.step(), job);
        let has_finished =
            self.trees[0].state.interpret_deeper(request, &mut visit).is_ok() && goes_on;

        let (shapes, kinds) = *rounds.first()?;
        let (all_shapes, all_kinds) = *rounds.last()?;
        if all_shapes <= shapes || (!has_finished && all_kinds == kinds) {
            return None;
        }
        let is_enough = |&(shapes, kinds): &(usize, usize)| {
            kinds == all_kinds && (shapes == all_shapes || !has_finished)
        };
        let more = rounds.iter().position(is_enough)?;
        let values = scene.globals().resolve(&self.growth.options).ok()?;
        let depth = values.setting(Key::InterpretationDepth) as usize;
        let span = scene.globals().span_of(Key::InterpretationDepth).unwrap_or(scene.axiom());
        let message = format!("an interpretation depth of {depth} leaves some shapes undrawn");
        let hint = format!(
            "interpretation rules still match after that many rounds; write `interpretation depth: {}`",
            depth + more
        );
        Some(Diagnostic::warning(span, message).hint(hint))
    }

    /// Warns if the turtle reaches less than half of the nodes of a graph that would draw something.
    fn out_of_reach(&self, job: Job) -> Option<Diagnostic> {
        let [all, reached] = self.trees[0].state.as_graph()?.reach(job).ok()?;
        let message = format!("the turtle reaches only {reached} of the {all} nodes that draw");
        let hint = "it follows only successor, branch and `contains` edges from the root; join the other nodes to it by one of those";
        (2 * reached < all).then(|| Diagnostic::warning(self.scene().axiom(), message).hint(hint))
    }
}
