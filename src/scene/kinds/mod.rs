//! Each formalism, fitted to the traits that the rest of a scene knows.

mod cpfg;
mod graph;
mod lsystem;
mod membranes;

use std::sync::Arc;

use super::globals::Values;
use super::specimen::Species;
use crate::expr::Names;
use crate::syntax::{Diagnostics, Formalism, Key, Macro, Outline, Parsed};
use crate::{membrane, turtle};

/// A scene's grammar.
#[derive(Debug)]
pub enum Rules {
    LSystem(Box<crate::lsystem::Grammar>),
    Membranes(Box<membrane::Grammar>),
    Graph(Arc<crate::graph::Grammar>),
    Cpfg(Box<crate::import::cpfg::Model>),
}

impl Rules {
    pub fn parse(
        formalism: Formalism,
        outline: &Outline,
        macros: &[Macro],
        names: &Names,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        match formalism {
            Formalism::LSystem => Self::LSystem(
                crate::lsystem::Grammar::parse(outline, macros, names, diagnostics).into(),
            ),
            Formalism::Graph => {
                Self::Graph(crate::graph::Grammar::parse(outline, names, diagnostics).into())
            }
            Formalism::Membranes => {
                Self::Membranes(membrane::Grammar::parse(outline, names, diagnostics).into())
            }
        }
    }

    pub(super) fn bind(
        &self,
        values: &Values,
        settings: turtle::Settings,
    ) -> Parsed<Arc<dyn Species>> {
        let interpretation_depth = values.setting(Key::InterpretationDepth) as u32;
        Ok(match self {
            Self::Cpfg(model) => {
                let settings =
                    turtle::Settings { cpfg: Some(model.view.dialect.clone()), ..settings };
                Arc::new(cpfg::Scripted::new(model.lower(&values.numbers)?, &settings)?)
            }
            Self::Graph(grammar) => {
                let system = crate::graph::System::new(
                    grammar.clone(),
                    values.numbers.clone(),
                    interpretation_depth,
                );
                let settings = turtle::Settings {
                    has_offsets: true,
                    draw: grammar.draw.clone(),
                    reverse: grammar.reverse.clone(),
                    ..settings
                };
                Arc::new(graph::Relational::new(system, &settings))
            }
            Self::LSystem(grammar) => {
                let system =
                    crate::lsystem::System::new(grammar, &values.numbers, interpretation_depth)?;
                let settings = turtle::Settings {
                    draw: grammar.draw.clone(),
                    reverse: grammar.reverse.clone(),
                    ..settings
                };
                Arc::new(lsystem::LSystem::new(system, &settings))
            }
            Self::Membranes(grammar) => Arc::new(membranes::PSystem::new(
                membrane::System::new(grammar, &values.numbers)?,
                &settings,
            )),
        })
    }

    /// The names of the modules, objects or nodes.
    pub(super) fn names(&self) -> Vec<&str> {
        match self {
            Self::LSystem(grammar) => grammar.names.iter().map(String::as_str).collect(),
            Self::Graph(grammar) => grammar.kinds.iter().map(|kind| kind.name.as_str()).collect(),
            _ => self.objects().iter().map(String::as_str).collect(),
        }
    }

    /// What can be counted in each part of the plant.
    pub fn objects(&self) -> &[String] {
        match self {
            Self::Membranes(grammar) => &grammar.objects,
            _ => &[],
        }
    }
}
