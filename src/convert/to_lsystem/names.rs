//! Makes up names for the L-system's modules and parameters.

use std::collections::HashSet;

#[derive(Clone)]
pub struct Names {
    pub taken: HashSet<String>,
    /// The modules that the scene must declare.
    pub modules: Vec<String>,
}

impl Names {
    /// Starts with the built-in names and the scene's `globals` taken.
    pub fn new(globals: &[String]) -> Self {
        let built_in =
            ["angle", "length", "width", "roll_angle", "pi", "step", "F", "G"].map(str::to_owned);
        Self { taken: built_in.iter().chain(globals).cloned().collect(), modules: Vec::new() }
    }

    /// Takes and returns a valid name that resembles `wanted` and was free.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let is_allowed = |&c: &char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
        let mut base: String = wanted.chars().filter(is_allowed).take(48).collect();
        if !base.starts_with(char::is_alphabetic) {
            base.insert(0, 'x');
        }
        let numbered = (2..).map(|number: u32| format!("{base}_{number}"));
        let mut names = [base.clone()].into_iter().chain(numbered);
        names.find(|name| self.taken.insert(name.clone())).expect("numbers do not run out")
    }

    /// Declares a module. Its name starts with a capital, so that it is never the command `f` or `g`.
    pub fn module(&mut self, wanted: &str) -> String {
        let prefix = if wanted.starts_with(char::is_uppercase) { "" } else { "Bud_" };
        let name = self.fresh(&format!("{prefix}{wanted}"));
        self.modules.push(name.clone());
        name
    }
}
