//! The points on which notations disagree about expressions.

use super::function::Function;

/// The precedence of `^`, which is the highest of any binary operator.
pub const POWER: u8 = 10;

/// How one notation reads expressions. An importer supplies its own; the parser knows none by name.
#[derive(Debug)]
pub struct Dialect {
    /// What `/` computes.
    pub divide: Function,
    /// What `%` computes.
    pub remainder: Function,
    /// Whether `a^b^c` is `a^(b^c)`.
    pub power_groups_right: bool,
    /// A leading sign applies to the operators of this precedence or higher that follow it.
    pub sign_precedence: u8,
    /// The value of a quoted string, if one is allowed in an expression.
    pub string_value: Option<f64>,
    /// Whether two parameters of one rule may have the same name.
    pub allows_repeated_formals: bool,
}

impl Dialect {
    /// The notation of scene files.
    pub const SCENE: Self = Self {
        divide: Function::Divide,
        remainder: Function::Remainder,
        power_groups_right: true,
        sign_precedence: POWER,
        string_value: None,
        allows_repeated_formals: false,
    };
}
