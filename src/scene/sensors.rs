//! The `sensors:` setting, which names the sensors that a program supplies.

use super::options::Options;
use crate::environment::{Sensor, Supplier};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Key, Outline, Parsed, Span};

/// The names of a scene's supplied sensors, and where each is declared.
#[derive(Debug, Default)]
pub struct SuppliedSensors(Vec<(String, Span)>);

impl SuppliedSensors {
    pub fn parse(outline: &Outline, diagnostics: &mut Diagnostics) -> Self {
        let mut sensors = Self::default();
        for setting in outline.all(Key::Sensors) {
            diagnostics.keep(sensors.declare_all(setting.value));
        }
        sensors
    }

    fn declare_all(&mut self, mut text: Cursor) -> Parsed<()> {
        while text.peek().is_some() {
            text.eat("?");
            let (name, span) = text.expect_name("a name", "list names such as `water heat`")?;
            let is_built_in = Sensor::built_in().any(|(known, _)| known == name);
            if is_built_in || self.names().any(|known| known == name) {
                let error = Diagnostic::error(span, format!("there is already a sensor `{name}`"));
                return Err(error.hint("remove it here, or choose another name"));
            } else if self.0.len() == limits::PARAMETERS {
                let message = format!("a scene has at most {} sensors", limits::PARAMETERS);
                return Err(Diagnostic::error(span, message).hint("give one several parameters"));
            }
            self.0.push((name, span));
            text.eat(",");
        }
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// Returns the function that the options give for each.
    pub fn bind(&self, options: &Options) -> Parsed<Vec<(Supplier, Span)>> {
        let is_declared = |supplier: &&Supplier| self.names().any(|name| name == supplier.name);
        if let Some(Supplier { name, .. }) = options.suppliers.iter().find(|own| !is_declared(own))
        {
            let error = Diagnostic::error(None, format!("the scene has no sensor called `{name}`"));
            return Err(error.suggest(name, self.names(), format!("add `sensors: {name}` to it")));
        }
        let supplier_of = |(name, span): &(String, Span)| {
            let supplier = options.suppliers.iter().find(|supplier| supplier.name == *name);
            let error = || {
                Diagnostic::error(*span, format!("nothing supplies the sensor `{name}`"))
                    .hint("a program that grows this scene through the library must supply it")
            };
            Ok((supplier.ok_or_else(error)?.clone(), *span))
        };
        self.0.iter().map(supplier_of).collect()
    }
}
