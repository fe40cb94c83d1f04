//! A scene's grammar, of whichever kind.

use std::sync::Arc;

use super::census::{membrane_kinds, module_kinds};
use super::graph::BoundGraph;
use super::lsystem::BoundLSystem;
use super::membranes::BoundMembranes;
use super::state::BoundGrammar;
use crate::expr::Names;
use crate::import::Imported;
use crate::syntax::{Diagnostics, Formalism, Macro, Outline, Parsed};
use crate::turtle::Settings;
use crate::{graph, lsystem, membrane};

#[derive(Debug)]
pub enum Rules {
    LSystem(Arc<lsystem::Grammar>),
    Membranes(Box<membrane::Grammar>),
    Graph(Arc<graph::Grammar>),
    /// An L-system from another program's file.
    Imported(Box<Imported>),
}

impl Rules {
    pub fn parse(
        formalism: Formalism,
        outline: &Outline,
        macros: &[Macro],
        names: &Names,
        supplied: &[&str],
        diagnostics: &mut Diagnostics,
    ) -> Self {
        match formalism {
            Formalism::LSystem => Self::LSystem(
                lsystem::Grammar::parse(outline, macros, names, supplied, diagnostics).into(),
            ),
            Formalism::Graph => {
                Self::Graph(graph::Grammar::parse(outline, names, diagnostics).into())
            }
            Formalism::Membranes => {
                Self::Membranes(membrane::Grammar::parse(outline, names, diagnostics).into())
            }
        }
    }

    /// Reads the scene's functions and measures. Returns `None` if it has no measure, or is a graph scene,
    /// whose own grammar has them.
    pub fn parse_measures(
        &self,
        outline: &Outline,
        names: &Names,
        diagnostics: &mut Diagnostics,
    ) -> Option<graph::Grammar> {
        outline.definitions().next().filter(|_| !diagnostics.has_errors())?;
        let kinds = match self {
            Self::LSystem(grammar) => module_kinds(grammar),
            Self::Membranes(grammar) => membrane_kinds(grammar),
            Self::Graph(_) | Self::Imported(_) => return None,
        };
        let grammar = graph::Grammar::of_measures(outline, kinds, names, diagnostics);
        Some(grammar).filter(|grammar| !grammar.measures.is_empty())
    }

    /// Compiles the rules and the turtle for these values of the scene's named numbers.
    pub fn bind(
        &self,
        globals: &[f64],
        interpretation_depth: u32,
        mut settings: Settings,
    ) -> Parsed<Arc<dyn BoundGrammar>> {
        let grammar = match self {
            Self::Membranes(grammar) => {
                let system = membrane::System::new(grammar, globals)?;
                return Ok(Arc::new(BoundMembranes::new(system, &settings)));
            }
            Self::Graph(grammar) => {
                settings.has_offsets = true;
                settings.draw = grammar.draw.clone();
                settings.reverse = grammar.reverse.clone();
                let system =
                    graph::System::new(grammar.clone(), globals.to_vec(), interpretation_depth);
                return Ok(Arc::new(BoundGraph::new(system, &settings)));
            }
            Self::LSystem(grammar) => grammar.clone(),
            Self::Imported(imported) => {
                settings.dialect = imported.dialect.clone();
                (imported.grammar)(globals)?
            }
        };
        settings.draw = grammar.draw.clone();
        settings.reverse = grammar.reverse.clone();
        settings.probes = grammar.sensors.keys().cloned().collect();
        let system = lsystem::System::new(grammar, globals, interpretation_depth)?;
        Ok(Arc::new(BoundLSystem::new(system, &settings)))
    }

    /// The names of the modules, objects or node types of a scene in Arbora's notation.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::LSystem(grammar) => grammar.names.iter().map(String::as_str).collect(),
            Self::Graph(grammar) => grammar.kinds.iter().map(|kind| kind.name.as_str()).collect(),
            _ => self.objects().iter().map(String::as_str).collect(),
        }
    }

    /// The labels that a graph scene declares for edges. Other kinds have none.
    pub fn edge_labels(&self) -> &[String] {
        match self {
            Self::Graph(grammar) => &grammar.labels[graph::STRUCTURAL_LABELS..],
            _ => &[],
        }
    }

    /// The objects of a membrane system. Other kinds have none.
    pub fn objects(&self) -> &[String] {
        match self {
            Self::Membranes(grammar) => &grammar.objects,
            _ => &[],
        }
    }
}
