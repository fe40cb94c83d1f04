//! The kind of scene, which must be known before its comments can be told from its rules.

use super::cursor::Cursor;
use super::diagnostic::Parsed;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Formalism {
    #[default]
    LSystem,
    Membranes,
    Graph,
}

const NAMES: [(Formalism, &[&str]); 3] = [
    (Formalism::LSystem, &["lsystem", "l-system"]),
    (Formalism::Membranes, &["membranes", "membrane", "psystem", "p-system"]),
    (Formalism::Graph, &["graph", "graphs"]),
];

impl Formalism {
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1[0]
    }

    /// Parses the value of a `system:` line.
    pub fn parse(text: Cursor) -> Parsed<Self> {
        let name = text.plain_name().to_lowercase();
        let known = NAMES.iter().find(|(_, names)| names.contains(&name.as_str()));
        known.map(|&(formalism, _)| formalism).ok_or_else(|| {
            let names = NAMES.map(|(formalism, _)| formalism.name());
            let error = text.error(format!("there is no system called `{}`", text.excerpt()));
            error.suggest(&name, names, format!("there are {}", names.join(", ")))
        })
    }

    /// Finds the first `system:` line in raw text, before comments are removed.
    pub fn announced(text: &str) -> Self {
        let of_line = |line: &str| {
            let mut line = Cursor::new(line);
            (line.eat_word("system") && (line.eat(":") || line.eat("=")))
                .then(|| line.skip_space())?;
            Self::parse(line.take_while(|c| c.is_alphabetic() || c == '-')).ok()
        };
        text.lines().find_map(of_line).unwrap_or_default()
    }
}
