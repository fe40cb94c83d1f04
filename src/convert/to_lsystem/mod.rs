//! From a membrane system to an L-system.
//!
//! A membrane becomes a branch that starts with one module, whose parameters count the objects that
//! can come to change its segment. Every other object that matters becomes a module of its own, a
//! bud, which is rewritten by itself. That works while each rule takes one object and sends none.

mod roles;
mod rules;

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;

use roles::Roles;

use super::{one_line, preamble, title};
use crate::expr::Expr;
use crate::membrane::grammar::{Count, Grammar, Label, Object, Rule};
use crate::scene::{Forest, Rules};
use crate::syntax::{Diagnostic, Formalism, Key, Parsed};
use crate::{Options, Result, Scene};

/// The text of an L-system scene that draws the same segments at every step.
pub fn to_lsystem(scene: &Scene, options: &Options) -> Result<String> {
    let Rules::Membranes(grammar) = scene.rules() else {
        return Err(scene.error(
            Diagnostic::error(None, "only a membrane system can be converted to an L-system")
                .hint("this scene has no `system: membranes`"),
        ));
    };
    grammar.rules.iter().try_for_each(check).map_err(|diagnostic| scene.error(diagnostic))?;
    let mut translator = Translator::new(scene, grammar);
    let axiom = translator.structure(&grammar.axiom.creates);
    let (mut productions, mut interpretation) = (String::new(), String::new());
    for label in translator.labels.clone() {
        productions += &(translator.stem_rule(label) + &translator.bud_rules(label));
        interpretation += &translator.drawing_rules(label);
    }

    let forest = scene.forest(options);
    let mut text = title(scene, "as an L-system");
    text += "# A membrane is a branch. Its first module counts the objects that shape its segment,\n# and each other object is a module beside it.\n\n";
    text += &preamble(scene, options, |key| {
        key.formalisms().contains(&Formalism::LSystem) && !matches!(key, Key::Forest | Key::ColorBy)
    })?;
    match forest {
        Forest::Single => {}
        Forest::All => {
            text += "# Only membranes can list every outcome. For specimens, add a line such as `forest: 8`.\n"
        }
        Forest::Specimens(count) => _ = writeln!(text, "forest: {count}"),
    }
    _ = write!(
        text,
        "\nmodules: {}\naxiom: {axiom}\n\n{productions}",
        translator.modules.join(" ")
    );
    if !translator.decomposition.is_empty() {
        _ = write!(text, "\ndecomposition:\n{}", translator.decomposition);
    }
    Ok(format!("{text}\ninterpretation:\n{interpretation}"))
}

fn check(rule: &Rule) -> Parsed<()> {
    let reason = if !matches!(rule.needs[..], [(_, Count::Exact(1))]) {
        "it needs several objects at once, and modules are rewritten one by one"
    } else if !rule.sends.is_empty() {
        "it sends objects across a membrane, and a module can only be replaced where it stands"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(rule.span, format!("this rule has no L-system translation: {reason}"))
        .hint("only rules that rewrite one object into objects and membranes can be converted"))
}

struct Translator<'a> {
    scene: &'a Scene,
    grammar: &'a Grammar,
    labels: BTreeSet<Label>,
    roles: Vec<Roles>,
    taken: HashSet<String>,
    modules: Vec<String>,
    decomposition: String,
}

impl<'a> Translator<'a> {
    fn new(scene: &'a Scene, grammar: &'a Grammar) -> Self {
        let labels = grammar
            .rules
            .iter()
            .chain([&grammar.axiom])
            .flat_map(|rule| &rule.creates)
            .map(|membrane| membrane.label)
            .collect();
        let taken = ["angle", "length", "width", "roll_angle", "pi", "F", "G"]
            .map(str::to_owned)
            .into_iter()
            .chain(scene.globals().declared().iter().cloned())
            .collect();
        let mut translator = Self {
            scene,
            grammar,
            labels,
            roles: Vec::new(),
            taken,
            modules: Vec::new(),
            decomposition: String::new(),
        };
        translator.roles =
            (0..grammar.labels.len() as Label).map(|label| translator.cast(label)).collect();
        translator
    }

    fn organs(&self) -> impl Iterator<Item = (Object, &'a String)> + use<'a> {
        (0..).zip(&self.grammar.objects).filter(|(_, name)| name.starts_with('~'))
    }

    fn rules_for(&self, label: Label, object: Object) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.grammar
            .rules
            .iter()
            .filter(move |rule| rule.applies_in(label) && rule.needs[0].0 == object)
    }

    /// Declares a module. Its name starts with a capital, as neither `f` nor `g` may.
    fn module(&mut self, name: &str) -> String {
        let name = fresh(
            &if name.starts_with(char::is_uppercase) {
                name.to_owned()
            } else {
                format!("Bud_{name}")
            },
            &mut self.taken,
        );
        self.modules.push(name.clone());
        name
    }

    fn text(&self, expr: &Expr) -> String {
        let mut diagnostics = Default::default();
        one_line(&crate::syntax::blank_comments(
            &self.scene.source().text[expr.span.start()..expr.span.end()],
            &mut diagnostics,
        ))
    }

    fn count(&self, count: &Count) -> String {
        match count {
            Count::Exact(copies) => copies.to_string(),
            Count::Computed(expr) => self.text(expr),
        }
    }
}

/// A name like `wanted` that scenes allow and that is not taken, until now.
fn fresh(wanted: &str, taken: &mut HashSet<String>) -> String {
    let mut base: String = wanted
        .chars()
        .filter(|&c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
        .take(48)
        .collect();
    if !base.starts_with(char::is_alphabetic) {
        base.insert(0, 'x');
    }
    let mut names = (1..)
        .map(|number: u32| if number == 1 { base.clone() } else { format!("{base}_{number}") });
    names.find(|name| taken.insert(name.clone())).expect("numbers do not run out")
}
