//! C's `printf`, for numbers.

/// No field is wider than this, or has more digits.
const WIDEST: usize = 64;

/// Control characters are left out, since a terminal would obey them.
pub fn printf(pattern: &str, mut values: impl Iterator<Item = f64>) -> String {
    let (mut text, mut rest) = (String::new(), pattern);
    while let Some(at) = rest.find(['%', '\\']) {
        text += &rest[..at];
        let (is_escape, after) = (rest[at..].starts_with('\\'), &rest[at + 1..]);
        let length =
            after.find(|c| is_escape || !"0123456789.+-# lL".contains(c)).unwrap_or(after.len());
        let mut tail = after[length..].chars();
        match tail.next() {
            Some('n') if is_escape => text.push('\n'),
            Some('t') if is_escape => text.push('\t'),
            Some(kind) if !is_escape && kind != '%' => {
                text += &field(&after[..length], kind, values.next().unwrap_or(0.0))
            }
            other => text.extend(other),
        }
        rest = tail.as_str();
    }
    (text + rest).replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "")
}

fn field(options: &str, kind: char, value: f64) -> String {
    let number = |text: &str| {
        text.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0).min(WIDEST)
    };
    let (width, digits) = options
        .split_once('.')
        .map_or((number(options), 6), |(width, digits)| (number(width), number(digits)));
    let text = match kind {
        'd' | 'i' => value.trunc().to_string(),
        'e' | 'E' => format!("{value:.digits$e}"),
        'g' | 'G' => {
            format!("{value:.0$e}", digits.max(1) - 1).parse().unwrap_or(value).to_string()
        }
        _ => format!("{value:.digits$}"),
    };
    if options.starts_with('-') { format!("{text:<width$}") } else { format!("{text:>width$}") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_print_as_in_c_and_control_characters_do_not() {
        let values = [1.5, 2.0 / 3.0, 7.9, 1234.5678, 3.0];
        let text = super::printf("%lf|%6.2f|%-3d|%g|%.f 100%%\u{1b}[2J\\n", values.into_iter());
        assert_eq!(text, "1.500000|  0.67|7  |1234.57|3 100%[2J\n");
    }
}
