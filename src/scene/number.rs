//! Reads the value of a setting or parameter that is one number.

use crate::expr::{Expr, Names, Scope};
use crate::syntax::{Cursor, Diagnostic, Parsed};

/// Reads an expression of earlier parameters, or a number with a decimal comma. With `is_angle`,
/// `25,714` is taken as a decimal, since nobody groups the thousands of an angle.
pub fn parse(text: Cursor, names: &Names, is_angle: bool) -> Parsed<Expr> {
    let text = without_unit(text.trim_end_of(&[',', ';']));
    if let Some((value, may_group_thousands)) = decimal_comma(text) {
        if may_group_thousands && !is_angle {
            let decimal = text.as_str().replace(',', ".");
            let whole = text.as_str().replace(',', "");
            let error = text.error("this comma could mark decimals or thousands");
            return Err(error.hint(format!("write `{decimal}` or `{whole}`")));
        }
        return Ok(Expr { span: text.span(), ..Expr::number(value) });
    }
    let expr = Scope::fixed(names).whole(text)?;
    if expr.is_random() {
        return Err(Diagnostic::error(expr.span, "this value cannot be random")
            .hint("draw random numbers in the axiom or in a rule"));
    }
    Ok(expr)
}

/// Reads a number that depends on no parameter.
pub fn literal(text: Cursor) -> Parsed<f64> {
    const HINT: &str = "write a plain number here";
    let expr = parse(text, &Names::default(), false).map_err(|error| error.hint(HINT))?;
    let value = expr.constant(&[]).filter(|value| value.is_finite());
    value.ok_or_else(|| text.error("this is not a finite number").hint(HINT))
}

/// Drops a trailing `°` or `degrees`.
fn without_unit(text: Cursor) -> Cursor {
    let number = text.as_str().trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let (number, unit) = text.split_at(number.len());
    let is_unit =
        ["degrees", "degree", "deg"].iter().any(|name| unit.as_str().eq_ignore_ascii_case(name));
    let follows_number =
        number.as_str().ends_with(|c: char| c.is_ascii_digit() || c.is_whitespace());
    if is_unit && follows_number {
        number.trim()
    } else {
        text.trim_end_of(&['°', 'º', '˚', '◦', '∘'])
    }
}

/// Reads a decimal such as `22,5`. The bool is true if the comma could group thousands: `22,500`.
fn decimal_comma(mut text: Cursor) -> Option<(f64, bool)> {
    let sign = if text.eat("-") { "-" } else { "" };
    text.eat("+");
    let (whole, fraction) = text.as_str().split_once(',')?;
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let value = (is_digits(whole) && is_digits(fraction))
        .then(|| format!("{sign}{whole}.{fraction}").parse().ok())??;
    Some((value, fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0')))
}
