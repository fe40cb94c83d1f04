//! From bytes to statements: decoding, comments, lines, spans and diagnostics.

mod blocks;
mod comments;
mod cursor;
mod decode;
mod diagnostic;
mod formalism;
mod head;
mod key;
mod lines;
mod outline;
mod rule_line;
mod source;
mod text_label;
mod vocabulary;

pub use blocks::{Block, find_rule_arrow};
pub use comments::blank_comments;
pub use cursor::{Cursor, is_subscript, plain_name_char};
pub use decode::{decode, encode_like};
pub use diagnostic::{Diagnostic, Diagnostics, Parsed, Severity, nearest};
pub use formalism::Formalism;
pub use key::Key;
pub use outline::{Macro, Outline, Setting};
pub use rule_line::{Heading, RuleText};
pub use source::{Source, Span};
pub use text_label::{
    label_has_values, label_name, label_text, listed_name, module_opening, module_text,
    read_label_name,
};
pub use vocabulary::{Vocabulary, read_short_name};
