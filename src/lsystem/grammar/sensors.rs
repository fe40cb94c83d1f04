//! The notation of sensor modules, such as `?light(q)`.

use super::rules::{Module, Name, Pattern, Rule};
use crate::environment::Sensor;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span, nearest};

/// The module that marks a sensor's place for the turtle, where interpretation rewrites the sensor.
pub const PROBE_MARK: &str = "@?";

/// The sensors that a scene can use, by their names without the `?`.
#[derive(Default)]
pub struct SensorNames {
    known: Vec<(String, Sensor)>,
    /// One for each thing that was written like a sensor, and is not one.
    pub warnings: Vec<Diagnostic>,
}

impl SensorNames {
    pub fn new(supplied: &[&str]) -> Self {
        let built_in = Sensor::built_in().map(|(name, sensor)| (name.to_owned(), sensor));
        let supplied =
            supplied.iter().map(|&name| name.to_owned()).zip((0..).map(Sensor::Supplied));
        Self { known: built_in.chain(supplied).collect(), warnings: Vec::new() }
    }

    /// Returns the sensor that a module of this name is.
    pub fn find(&self, module: &str) -> Option<Sensor> {
        let name = module.strip_prefix('?')?;
        self.known.iter().find(|(known, _)| known == name).map(|&(_, sensor)| sensor)
    }

    /// Reads the name of a sensor module. A `?` and one letter is two modules, unless parameters
    /// follow or the text is a list of names.
    pub fn read(&mut self, text: &mut Cursor, is_listed: bool) -> Option<String> {
        let mut ahead = *text;
        if !ahead.eat_adjacent("?") {
            return None;
        }
        let name = ahead.take_while(|c| c.is_alphanumeric() || c == '_').as_str();
        let module = ahead.since(*text);
        let has_parameters = { ahead }.peek() == Some('(');
        let sensor = self.find(module.as_str());
        if sensor.is_some() && (has_parameters || is_listed || name.len() > 1) {
            *text = ahead;
            return Some(module.as_str().to_owned());
        }
        let hint = match sensor {
            Some(sensor) => format!("to sense, write {}", forms(module.as_str(), sensor)),
            None if name.is_empty() || !has_parameters => return None,
            None => match nearest(name, self.known.iter().map(|(known, _)| known.as_str())) {
                Some(near) => format!("did you mean `?{near}`?"),
                None => format!("if a program supplies it, add the line `sensors: {name}`"),
            },
        };
        let message =
            format!("`{}` is not a sensor, and is read as plain modules", module.excerpt());
        self.warnings.push(Diagnostic::warning(module.span(), message).hint(hint));
        None
    }

    /// Fails if a module is a sensor that cannot have this many parameters.
    pub fn check_arity(&self, module: &str, arity: usize, span: Span) -> Parsed<()> {
        let Some(sensor) = self.find(module).filter(|sensor| !sensor.takes(arity)) else {
            return Ok(());
        };
        let plural = if arity == 1 { "" } else { "s" };
        let message = format!("the sensor `{module}` cannot have {arity} parameter{plural}");
        Err(Diagnostic::error(span, message).hint(format!("write {}", forms(module, sensor))))
    }
}

/// The ways to write a sensor, for a hint.
fn forms(module: &str, sensor: Sensor) -> String {
    let forms = if sensor.forms().is_empty() { &["value"] } else { sensor.forms() };
    forms.iter().map(|form| format!("`{module}({form})`")).collect::<Vec<_>>().join(" or ")
}

/// Makes an interpretation rule leave a mark for each sensor that it rewrites, so that the turtle meets
/// as many as the derived word has.
pub fn mark_sensors(rule: &mut Rule, mark: Name, is_sensor: impl Fn(Name) -> bool) -> Parsed<()> {
    if let Some(module) = rule.successor.iter().find(|module| is_sensor(module.name)) {
        return Err(Diagnostic::error(module.span, "interpretation cannot write a sensor")
            .hint("write it in the axiom, a production or a decomposition"));
    }
    let senses = |pattern: &&Pattern| is_sensor(pattern.name);
    let leading = rule.predecessor.iter().take_while(senses).count();
    let later = rule.predecessor.iter().filter(senses).count() - leading;
    let mark = Module { name: mark, arguments: Box::default(), span: rule.span };
    rule.successor.splice(..0, vec![mark.clone(); leading]);
    rule.successor.extend(vec![mark; later]);
    Ok(())
}
