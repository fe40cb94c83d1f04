//! Reads the functions and measures of a scene that is not a graph.

use std::collections::HashMap;

use super::parser::Parser;
use crate::expr::Names;
use crate::graph::grammar::{Grammar, Kind, KindId};
use crate::syntax::{Diagnostic, Diagnostics, Key, Outline};

impl Grammar {
    /// Returns a grammar with no rules, for a [`Census`](crate::graph::Census). `made` has the kinds of
    /// module or membrane that the scene's own rules can make.
    pub fn of_measures(
        outline: &Outline,
        made: Vec<Kind>,
        globals: &Names,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut parser = Parser::new(globals, false);
        parser.grammar.counted = Some(HashMap::new());
        for setting in outline.all(Key::Modules) {
            // An L-system may write anything for the parameters there.
            _ = parser.declare_kinds(setting.value);
        }
        let mut kinds: HashMap<String, Vec<KindId>> = HashMap::new();
        for mut kind in made {
            let declared = parser.kinds.get(&(kind.name.clone(), kind.arity));
            if let Some(&declared) = declared {
                kind.attributes = parser.grammar.kinds[usize::from(declared)].attributes.clone();
            }
            let Ok(index) = KindId::try_from(parser.grammar.kinds.len()) else { break };
            parser.declared.insert(kind.name.clone(), index);
            kinds.entry(kind.name.clone()).or_default().push(index);
            parser.grammar.kinds.push(kind);
        }
        parser.routines(outline, diagnostics);

        let mut counted = HashMap::new();
        for (name, span) in parser.named_types {
            if let Some(own) = kinds.get(&name) {
                counted.insert(name, own.clone());
            } else {
                let warning = Diagnostic::warning(span, format!("the plant never has a `{name}`"));
                let hint =
                    "a measure lists what the axiom and the rules make, before interpretation";
                diagnostics.push(warning.hint(hint));
            }
        }
        Self { counted: Some(counted), ..parser.grammar }
    }
}
