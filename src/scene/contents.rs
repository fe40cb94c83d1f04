//! What a scene holds once it is read.

use std::path::PathBuf;
use std::sync::Arc;

use super::forest::{Forest, Variants};
use super::globals::{Globals, Parameter};
use super::options::Options;
use super::presentation::Presentation;
use super::sensors::SuppliedSensors;
use super::surroundings::Surroundings;
use crate::error::{Error, ErrorKind, Report, Result};
use crate::expr::Curve;
use crate::geometry::Prop;
use crate::graph;
use crate::import::Frames;
use crate::kinds::Rules;
use crate::syntax::{Diagnostic, Source, Span};
use crate::turtle::ShapeLibrary;

/// A growth grammar with its settings, read and checked. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Scene(pub(super) Arc<Contents>);

/// The formalism of a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// An L-system, in Arbora's notation or another program's.
    LSystem,
    /// A membrane (P) system.
    Membranes,
    /// A relational growth grammar.
    Graph,
}

#[derive(Debug)]
pub struct Contents {
    pub source: Arc<Source>,
    pub title: Option<String>,
    pub globals: Globals,
    pub presentation: Presentation,
    /// `None` if the scene does not say.
    pub forest: Option<Forest>,
    pub variants: Option<Variants>,
    pub species: Vec<Species>,
    pub rules: Rules,
    /// The measures, unless the rules are a graph's and have them.
    pub census: Option<graph::Grammar>,
    pub library: ShapeLibrary,
    pub sensors: SuppliedSensors,
    pub surroundings: Surroundings,
    pub frames: Frames,
    /// The other files that the scene names, such as includes and surfaces.
    pub files: Vec<PathBuf>,
    /// A hash that is equal for two scenes that differ only in comments and in how they are shown.
    pub fingerprint: u64,
    /// `None` in a scene that only mixes other species.
    pub axiom: Option<Span>,
    pub warnings: Vec<Report>,
}

/// Another scene, whose plants are mixed into a forest.
#[derive(Debug)]
pub struct Species {
    pub scene: Scene,
    /// Its preset and its values.
    pub options: Options,
    /// For trees, its weight among them. For ground cover, its plants for each tree.
    pub share: f64,
    pub scale: f64,
    pub is_cover: bool,
    /// Where it is named.
    pub span: Span,
}

/// The trees of a scene that has species, and the specimens of each, if it does not say.
const MIXED_TREES: u32 = 500;
const MIXED_VARIANTS: u32 = 4;

impl Scene {
    /// The scene's title, or else the name of its file.
    pub fn title(&self) -> &str {
        let file = || self.0.source.name.rsplit(std::path::is_separator).next().unwrap_or_default();
        self.0.title.as_deref().unwrap_or_else(file)
    }

    /// Whether it is an L-system, a membrane system or a graph grammar.
    pub fn kind(&self) -> Kind {
        match self.0.rules {
            Rules::LSystem(_) | Rules::Imported(_) => Kind::LSystem,
            Rules::Membranes(_) => Kind::Membranes,
            Rules::Graph(_) => Kind::Graph,
        }
    }

    /// The names of the presets.
    pub fn presets(&self) -> impl Iterator<Item = &str> {
        self.0.globals.preset_names()
    }

    /// The numbers that are meant to be changed, which the viewer shows as sliders.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.globals.parameters
    }

    /// The value that a parameter, a `#define` or a numeric setting such as `steps` has under the
    /// options' preset and [set](Options::set) values.
    pub fn value(&self, name: &str, options: &Options) -> Result<f64> {
        let value = self.0.globals.resolve(options).and_then(|values| values.get(name));
        value.map_err(|diagnostic| self.error(diagnostic))
    }

    /// Reports of likely mistakes that do not stop the scene from growing.
    pub fn warnings(&self) -> &[Report] {
        &self.0.warnings
    }

    /// The paths of the other files that it names, such as includes and surfaces, even missing ones.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// Whether both are clones of the same `Scene`. Two reads of one file are different.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn globals(&self) -> &Globals {
        &self.0.globals
    }

    /// The curves, in the order of the text.
    pub(crate) fn curves(&self) -> &[Arc<Curve>] {
        &self.0.globals.curves
    }

    pub(crate) fn presentation(&self) -> &Presentation {
        &self.0.presentation
    }

    pub(crate) fn frames(&self) -> Frames {
        self.0.frames
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.0.rules
    }

    /// What an imported model draws around its plant.
    pub(crate) fn props(&self) -> &[Prop] {
        if let Rules::Imported(imported) = self.rules() { &imported.props } else { &[] }
    }

    pub(crate) fn census(&self) -> Option<&graph::Grammar> {
        self.0.census.as_ref()
    }

    /// The names of the measures that it declares.
    pub(crate) fn measure_names(&self) -> impl Iterator<Item = &str> {
        let grammar =
            if let Rules::Graph(grammar) = self.rules() { Some(&**grammar) } else { self.census() };
        grammar
            .into_iter()
            .flat_map(|grammar| &grammar.measures)
            .map(|measure| measure.name.as_str())
    }

    pub(crate) fn library(&self) -> &ShapeLibrary {
        &self.0.library
    }

    pub(crate) fn sensors(&self) -> &SuppliedSensors {
        &self.0.sensors
    }

    pub(crate) fn surroundings(&self) -> &Surroundings {
        &self.0.surroundings
    }

    pub(crate) fn source(&self) -> &Source {
        &self.0.source
    }

    pub(crate) fn fingerprint(&self) -> u64 {
        self.0.fingerprint
    }

    /// Where the axiom is written. Errors about the plant as a whole point here.
    pub(crate) fn axiom(&self) -> Span {
        self.0.axiom.or(self.species().first().map(|species| species.span)).unwrap_or_default()
    }

    pub(crate) fn has_axiom(&self) -> bool {
        self.0.axiom.is_some()
    }

    pub(crate) fn species(&self) -> &[Species] {
        &self.0.species
    }

    /// Whether it is a forest with no options.
    pub(crate) fn has_forest(&self) -> bool {
        self.forest(&Options::default()) != Forest::Single
    }

    /// Returns the specimens of each species that a forest's trees are copies of, or `None` if each
    /// tree is grown for itself.
    pub(crate) fn variants(&self, options: &Options) -> Option<u32> {
        let Forest::Specimens(trees) = self.forest(options) else { return None };
        let chosen = options.variants.or(self.0.variants).map(|Variants(count)| count);
        let variants = chosen.or((!self.species().is_empty()).then_some(MIXED_VARIANTS));
        variants.map(|count| count.min(trees))
    }

    /// Returns the forest that the options ask for, or else the scene's own.
    pub(crate) fn forest(&self, options: &Options) -> Forest {
        let is_mixed = !self.species().is_empty();
        let variants = options.variants.or(self.0.variants);
        match options.forest.or(self.0.forest) {
            Some(Forest::Single) if !self.has_axiom() => Forest::Specimens(1),
            Some(forest) => forest,
            None if is_mixed => Forest::Specimens(MIXED_TREES),
            None => {
                variants.map_or(Forest::Single, |Variants(count)| Forest::Specimens(count.max(1)))
            }
        }
    }

    pub(crate) fn warning(&self, diagnostic: Diagnostic) -> Report {
        Report::new(diagnostic, &self.0.source)
    }

    /// Converts a diagnostic to an error. One without a span blames the request, not the scene.
    pub(crate) fn error(&self, diagnostic: Diagnostic) -> Error {
        let kind = if diagnostic.span.is_some() { ErrorKind::Scene } else { ErrorKind::Request };
        Error::in_source([diagnostic], &self.0.source).with_kind(kind)
    }
}
