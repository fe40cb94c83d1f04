//! Reads a model's axiom and productions.

use indexmap::IndexSet;

use super::expressions::EXPRESSIONS;
use super::names::Variables;
use super::statements::BlockReader;
use crate::expr::{Expr, Function, Names, Scope, bracketed};
use crate::limits;
use crate::lsystem::{Module, Name, Pattern, Rule, RuleParts, is_star};
use crate::syntax::{Cursor, Diagnostic, Parsed};

/// Returns the position of a line's arrow: `-->`, or the obsolete `-o>`.
pub fn find_arrow(text: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].find(['-', '"'])?;
        if text[at..].starts_with("-->") || text[at..].starts_with("-o>") {
            return Some(at);
        }
        at += Cursor::new(&text[at..]).string().map_or(1, |inside| inside.len() + 2);
    }
}

pub struct RuleReader<'a> {
    pub names: IndexSet<String>,
    /// The texts that modules have as parameters. As in cpfg, the value of each is its index.
    pub texts: Vec<String>,
    pub variables: &'a Variables<'a>,
    /// Has no names, and only numbers the random draws.
    pub draws: &'a Names,
}

impl<'a> RuleReader<'a> {
    pub fn scope(&self) -> Scope<'a> {
        Scope::in_dialect(self.draws, &EXPRESSIONS, self.variables)
    }

    pub fn name(&mut self, name: &str) -> Name {
        self.names.insert_full(name.to_owned()).0 as Name
    }

    pub fn axiom(&mut self, text: Cursor) -> Parsed<Rule> {
        let successor = self.variables.in_rule(|| self.word(text, &mut self.scope()))?;
        Ok(Rule { successor, span: text.span(), ..Rule::default() })
    }

    /// Reads a production. The caller wraps it in [`Variables::in_rule`].
    pub fn rule(&mut self, text: Cursor) -> Parsed<Rule> {
        let arrow = find_arrow(text.as_str()).ok_or_else(|| {
            let message = "this line is not a production, or anything else that cpfg knows";
            let hint =
                "a production has the arrow `-->`, and a line that continues one starts with a tab";
            Diagnostic::error(text.span(), message).hint(hint)
        })?;
        let RuleParts { left, predecessor, right, condition, successor, weight } =
            RuleParts::split(text.split_at(arrow).0, text.split_at(arrow + 3).1);
        let mut scope = self.scope();
        let mut rule = Rule { span: text.span(), ..Rule::default() };
        rule.left = left.map_or(Ok(Vec::new()), |left| self.patterns(left, &mut scope))?;
        rule.predecessor = self.patterns(predecessor, &mut scope)?;
        if rule.predecessor.is_empty() {
            return Err(Diagnostic::error(text.span(), "this production has no predecessor")
                .hint("name the module to rewrite, as in `A --> B`"));
        }
        let mut skips = false;
        for pattern in right.map_or(Ok(Vec::new()), |right| self.patterns(right, &mut scope))? {
            // `=]` skips the rest of a branch, as a bare `]` does in a scene.
            let name = self.names[pattern.name as usize].as_str();
            if name == "]" && skips {
                rule.right.pop();
            } else if name == "]" {
                rule.tight_ends.push(rule.right.len());
            }
            skips = name == "=";
            rule.right.push(pattern);
        }
        rule.right.pop_if(|_| skips);

        if let Some(mut guard) = condition {
            let block = |guard: &mut Cursor, scope: &mut Scope| match guard.peek() {
                Some('{') => BlockReader { scope, variables: self.variables }.block(guard, 0),
                _ => Ok(Vec::new()),
            };
            rule.before = block(&mut guard, &mut scope)?;
            if !guard.eat("*") && !matches!(guard.peek(), None | Some('{')) {
                rule.condition = Some(scope.expression(&mut guard)?);
            }
            rule.after = block(&mut guard, &mut scope)?;
            let hint = "between `:` and the arrow stand `{ statements } condition { statements }`";
            guard.expect_end(hint)?;
        }

        rule.successor = self.word(successor, &mut scope)?;
        rule.weight = weight.map(|weight| scope.whole(weight)).transpose()?;
        rule.formals = scope.formals;
        Ok(rule)
    }

    /// Reads the one character of a module.
    fn module<'t>(&mut self, text: &mut Cursor<'t>) -> Parsed<(Name, Cursor<'t>)> {
        let start = *text;
        if matches!(text.bump(), Some('(' | ')' | '*' | '"')) {
            let hint = "a module is one character, and may have parameters in parentheses";
            return Err(start.expected("a module").hint(hint));
        }
        let letter = text.since(start);
        Ok((self.name(letter.as_str()), letter))
    }

    fn patterns(&mut self, mut text: Cursor, scope: &mut Scope) -> Parsed<Vec<Pattern>> {
        let mut patterns = Vec::new();
        while text.peek().is_some() && !is_star(text) {
            let (name, letter) = self.module(&mut text)?;
            let before = scope.formals.len();
            if text.eat("(") && !text.eat(")") {
                scope.declare_formals(&mut text)?;
            }
            patterns
                .push(Pattern { name, arity: check_arity(letter, scope.formals.len() - before)? });
        }
        Ok(patterns)
    }

    fn argument(&mut self, text: &mut Cursor, scope: &mut Scope) -> Parsed<Expr> {
        let Some(inside) = text.string() else { return scope.expression(text) };
        self.texts.push(inside.chars().take(limits::LABEL_LENGTH).collect());
        Ok(Expr::number((self.texts.len() - 1) as f64))
    }

    fn word(&mut self, mut text: Cursor, scope: &mut Scope) -> Parsed<Vec<Module>> {
        let mut word = Vec::new();
        while text.peek().is_some() && !is_star(text) {
            let (name, letter) = self.module(&mut text)?;
            let arguments = if text.peek() == Some('(') {
                bracketed(&mut text, |text| self.argument(text, scope))?
            } else {
                Vec::new()
            };
            check_arity(letter, arguments.len())?;
            // cpfg keeps parameters in 32 bits, which decides some conditions.
            let round = |argument: Expr| argument.then(Function::Single, &[]);
            let arguments = arguments.into_iter().map(round).collect();
            word.push(Module { name, arguments, span: letter.span() });
        }
        Ok(word)
    }
}

fn check_arity(letter: Cursor, arity: usize) -> Parsed<usize> {
    let most =
        if matches!(letter.as_str(), "[" | "]" | "%") { 0 } else { limits::MODULE_PARAMETERS };
    if arity > most {
        let message = format!("in Arbora `{}` has at most {most} parameters", letter.as_str());
        return Err(Diagnostic::error(letter.span(), message).hint("put them on another module"));
    }
    Ok(arity)
}
