//! Parses the expressions of every kind of scene into a [`SyntaxTree`], by precedence climbing.

use super::dialect::{Dialect, POWER};
use super::function::Function;
use super::tree::{Syntax, SyntaxNode, SyntaxTree};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

/// Binary operators with their precedence. A token comes before any token that it starts with.
const OPERATORS: &[(&str, u8, Function)] = &[
    ("||", 1, Function::Or),
    ("&&", AND, Function::And),
    ("|", 3, Function::BitOr),
    ("&", 4, Function::BitAnd),
    ("==", 5, Function::Equal),
    ("=", 5, Function::Equal),
    ("!=", 5, Function::NotEqual),
    ("≠", 5, Function::NotEqual),
    ("<<", 7, Function::ShiftLeft),
    (">>", 7, Function::ShiftRight),
    ("<=", 6, Function::LessOrEqual),
    ("≤", 6, Function::LessOrEqual),
    (">=", 6, Function::GreaterOrEqual),
    ("≥", 6, Function::GreaterOrEqual),
    ("<", 6, Function::Less),
    (">", 6, Function::Greater),
    ("+", 8, Function::Add),
    ("-", 8, Function::Subtract),
    ("**", POWER, Function::Power),
    ("*", 9, Function::Multiply),
    ("/", 9, Function::Divide),
    ("%", 9, Function::Remainder),
    ("^", POWER, Function::Power),
];

const AND: u8 = 2;

/// The hint for text that is left over after an expression.
pub const TRAILING_TEXT: &str = "an operator is missing, or this does not belong here";

/// The characters that start the names of sensors, organs and long turtle commands.
pub const SYMBOL_PREFIXES: [char; 3] = ['?', '~', '@'];

/// Syntax beyond arithmetic. It is off unless asked for, because elsewhere the same characters may
/// follow an expression, as the membrane does in `F*k[B]`.
#[derive(Clone, Copy, PartialEq)]
pub enum Extension {
    None,
    /// Subscripts after a name.
    Arrays,
    /// Lists, indexing, members, and the operators `in`, `..` and `mod`.
    Graph,
}

/// What the name in `x.name` is.
pub enum Member {
    Attribute,
    Function,
}

/// How much text to parse.
#[derive(Clone, Copy)]
pub enum Goal {
    Expression,
    /// An expression that ends at the first `&&`, `||` or `?` outside parentheses.
    Conjunct,
    /// A number, a name, a call, or an expression in parentheses.
    Operand,
}

/// What the parser needs to know of the place where an expression is written.
pub trait Notation {
    fn dialect(&self) -> &Dialect;

    fn extension(&self) -> Extension;

    /// Whether `name` is called when a space separates it from a following `(`.
    fn is_spaced_call(&self, name: &str) -> bool;

    /// Says what `.name` is, or `None` if the expression ends before the dot.
    fn member(&self, _name: &str) -> Option<Member> {
        None
    }
}

/// Parses the start of `text`, and leaves the cursor after what was read.
pub fn parse<'t>(text: &mut Cursor<'t>, goal: Goal, notation: &dyn Notation) -> SyntaxTree<'t> {
    text.skip_space();
    let start = *text;
    let mut parser = Parser { notation, nodes: Vec::new(), depth: 0 };
    let result = match goal {
        Goal::Expression => parser.conditional(text),
        Goal::Conjunct => parser.binary(text, AND + 1),
        Goal::Operand => parser.operand(text),
    };
    SyntaxTree { text: text.since(start).trim(), nodes: parser.nodes, error: result.err() }
}

/// Reads `(a, b)` or `[a, b]`, with the cursor at the opening bracket.
pub fn bracketed<'t, T>(
    text: &mut Cursor<'t>,
    mut item: impl FnMut(&mut Cursor<'t>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    text.skip_space();
    let open = *text;
    let is_square = text.bump() == Some('[');
    let mut items = Vec::new();
    if text.peek() != Some(if is_square { ']' } else { ')' }) {
        while items.is_empty() || text.eat(",") {
            items.push(item(text)?);
        }
    }
    if is_square {
        text.expect("]", "an element of an array is written `name[index]`")?;
    } else {
        close_parenthesis(text, open)?;
    }
    Ok(items)
}

/// Reads the `)` that matches the `(` at the start of `open`.
fn close_parenthesis(text: &mut Cursor, open: Cursor) -> Parsed<()> {
    if text.eat(")") {
        Ok(())
    } else if open.group_length().is_some() {
        Err(text.expected("an operator or `)`").hint("to multiply, write `*` between the two"))
    } else {
        Err(Diagnostic::unclosed(open.split_at(1).0.span(), '(', ')'))
    }
}

/// Reads an argument such as `(?light)`, `(~leaf)` or `(+)`, which names a module and is no expression.
fn symbol_argument(text: &mut Cursor) -> Option<Span> {
    let mut ahead = *text;
    ahead.eat("(").then(|| ahead.skip_space())?;
    let start = ahead;
    let first = ahead.bump().filter(|&c| !c.is_alphanumeric() && !"_()".contains(c))?;
    if SYMBOL_PREFIXES.contains(&first) {
        ahead.take_while(|c| c.is_alphanumeric() || c == '_');
    }
    let symbol = ahead.since(start).span();
    ahead.eat(")").then(|| *text = ahead).map(|()| symbol)
}

struct Parser<'n> {
    notation: &'n dyn Notation,
    nodes: Vec<SyntaxNode>,
    depth: usize,
}

impl Parser<'_> {
    /// Adds a node for the text from `start` up to `end`.
    fn push(&mut self, syntax: Syntax, start: Cursor, end: &Cursor) {
        self.nodes.push(SyntaxNode { syntax, span: end.since(start).trim().span() });
    }

    /// Parses one level deeper: operators of at least precedence `lowest`, or with `None`, anything.
    fn nested(&mut self, text: &mut Cursor, lowest: Option<u8>) -> Parsed<()> {
        if self.depth == limits::EXPRESSION_DEPTH {
            return Err(too_deep(text.here(), self.notation.extension()));
        }
        self.depth += 1;
        match lowest {
            Some(lowest) => self.binary(text, lowest)?,
            None => self.conditional(text)?,
        }
        self.depth -= 1;
        Ok(())
    }

    fn conditional(&mut self, text: &mut Cursor) -> Parsed<()> {
        let start = *text;
        self.binary(text, 0)?;
        if text.eat("?") {
            self.nested(text, None)?;
            text.expect(":", "a choice is written `condition ? this : that`")?;
            self.nested(text, None)?;
            self.push(Syntax::Operator(Function::Choose), start, text);
        }
        Ok(())
    }

    /// Parses operands joined by operators of at least precedence `lowest`.
    fn binary(&mut self, text: &mut Cursor, lowest: u8) -> Parsed<()> {
        let start = *text;
        self.operand(text)?;
        text.eat("°");
        while let Some((precedence, syntax)) = self.operator(text, lowest) {
            if precedence == POWER && self.notation.dialect().power_groups_right {
                self.nested(text, Some(POWER))?;
            } else {
                self.binary(text, precedence + 1)?;
            }
            self.push(syntax, start, text);
        }
        Ok(())
    }

    /// Reads a binary operator of at least precedence `lowest`, and returns its precedence and node.
    fn operator(&self, text: &mut Cursor, lowest: u8) -> Option<(u8, Syntax)> {
        text.peek().filter(|&c| c != ',' && c != ')')?;
        let mut ahead = *text;
        let Dialect { divide, remainder, .. } = *self.notation.dialect();
        let found = match OPERATORS.iter().find(|(token, ..)| ahead.eat_adjacent(token)) {
            Some(&("/", precedence, _)) => (precedence, Syntax::Operator(divide)),
            Some(&("%", precedence, _)) => (precedence, Syntax::Operator(remainder)),
            Some(&(_, precedence, function)) => (precedence, Syntax::Operator(function)),
            None if self.notation.extension() != Extension::Graph => return None,
            None if ahead.eat_word("in") => (6, Syntax::In),
            None if ahead.eat("..") => (7, Syntax::Range),
            None if ahead.eat_word("mod") => (9, Syntax::Operator(Function::Modulo)),
            None => return None,
        };
        Some(found).filter(|&(precedence, _)| precedence >= lowest).inspect(|_| *text = ahead)
    }

    fn operand(&mut self, text: &mut Cursor) -> Parsed<()> {
        let start = *text;
        let sign = match text.peek() {
            Some('-') => Some(Function::Negate),
            Some('!') => Some(Function::Not),
            Some('~') => Some(Function::BitNot),
            Some('+') => None,
            _ => return self.primary(text).and_then(|()| self.suffixes(text, start)),
        };
        text.bump();
        self.nested(text, Some(self.notation.dialect().sign_precedence))?;
        if let Some(sign) = sign {
            self.push(Syntax::Operator(sign), start, text);
        }
        Ok(())
    }

    fn primary(&mut self, text: &mut Cursor) -> Parsed<()> {
        let start = *text;
        let string_value = self.notation.dialect().string_value.filter(|_| text.string().is_some());
        let syntax = if let Some(value) = string_value.or_else(|| text.number()) {
            if self.notation.extension() == Extension::Graph {
                // A member may follow, as in `30°.sin`.
                text.eat_adjacent("°");
            }
            Syntax::Number(value)
        } else if let Some(name) = text.raw_name() {
            self.named(text, name)?
        } else if text.eat("(") {
            self.nested(text, None)?;
            close_parenthesis(text, start)?;
            // The inner node is pushed again, so that its span includes the parentheses.
            self.nodes.pop().expect("an expression has a node").syntax
        } else if self.notation.extension() == Extension::Graph && text.eat("{") {
            self.list(text)?
        } else {
            let error = text.expected("a number or a name");
            return Err(error.hint("an expression looks like `2 * s + 1`"));
        };
        self.push(syntax, start, text);
        Ok(())
    }

    /// Parses the arguments or subscripts that follow `name`, if any do.
    fn named(&mut self, text: &mut Cursor, name: Cursor) -> Parsed<Syntax> {
        let span = name.span();
        if self.notation.extension() == Extension::Graph
            && name.as_str() == "all"
            && let Some(symbol) = symbol_argument(text)
        {
            self.nodes.push(SyntaxNode { syntax: Syntax::Name(symbol), span: symbol });
            Ok(Syntax::Call(span, 1))
        } else if text.peek_adjacent() == Some('(')
            || (text.is_at("(") && self.notation.is_spaced_call(&name.plain_name()))
        {
            self.nodes.push(SyntaxNode { syntax: Syntax::Callee(span), span });
            Ok(Syntax::Call(span, self.arguments(text)?))
        } else if self.notation.extension() == Extension::Arrays && text.is_at("[") {
            let mut subscripts = 0;
            while text.is_at("[") {
                subscripts += self.arguments(text)?;
            }
            Ok(Syntax::Element(span, subscripts))
        } else {
            Ok(Syntax::Name(span))
        }
    }

    /// Parses expressions in brackets, and returns how many there are.
    fn arguments(&mut self, text: &mut Cursor) -> Parsed<u32> {
        Ok(bracketed(text, |text| self.nested(text, None))?.len() as u32)
    }

    /// Parses each `[index]` and `.name` that directly follows the operand that began at `start`.
    fn suffixes(&mut self, text: &mut Cursor, start: Cursor) -> Parsed<()> {
        while self.notation.extension() == Extension::Graph {
            let mut ahead = *text;
            let syntax = if text.eat_adjacent("[") {
                self.nested(text, None)?;
                text.expect("]", "close the index")?;
                Syntax::Index
            } else if ahead.eat_adjacent(".")
                && let Some((name, span)) = ahead.name()
                && let Some(member) = self.notation.member(&name)
            {
                *text = ahead;
                match (member, text.peek_adjacent()) {
                    (Member::Attribute, _) => Syntax::Attribute(span),
                    (Member::Function, Some('(')) => Syntax::Call(span, 1 + self.arguments(text)?),
                    (Member::Function, _) => Syntax::Call(span, 1),
                }
            } else {
                break;
            };
            self.push(syntax, start, text);
        }
        Ok(())
    }

    /// Parses `{1, 2, 3}` or `{item for x in list if test}`, after the opening brace.
    fn list(&mut self, text: &mut Cursor) -> Parsed<Syntax> {
        const HINT: &str = "write `{x * 2 for x in 1..5 if x != 3}`";
        let first_node = self.nodes.len();
        let mut count = 0;
        while !text.eat("}") {
            if count == 1 && text.eat_word("for") {
                let (_, span) = text.expect_name("a variable", HINT)?;
                self.nodes.insert(first_node, SyntaxNode { syntax: Syntax::Bind(span), span });
                if !text.eat_word("in") {
                    return Err(text.expected("`in`").hint(HINT));
                }
                self.nested(text, None)?;
                let has_test = text.eat_word("if");
                if has_test {
                    self.nested(text, None)?;
                }
                text.expect("}", "close the list")?;
                return Ok(Syntax::Comprehension(2 + u32::from(has_test)));
            } else if count > 0 && !text.eat(",") {
                let error = text.expected("`,` or `}`");
                return Err(error.hint("an operator is missing, or the list is never closed"));
            }
            self.nested(text, None)?;
            count += 1;
        }
        Ok(Syntax::List(count))
    }
}

pub fn too_deep(span: Span, extension: Extension) -> Diagnostic {
    let message = format!("this expression nests more than {} deep", limits::EXPRESSION_DEPTH);
    Diagnostic::error(span, message).hint(match extension {
        Extension::Graph => "give a part of it a name, as a variable or a function",
        _ => "name a part of it with `param` or `#define`",
    })
}
