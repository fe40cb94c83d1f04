//! Priorities between rules, as in `priority: feed > starve`.

use super::grammar::Rule;
use super::ordered::{Map, Set};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};

const HINT: &str = "name two rules, as in `feed: B N -> B`, and write `priority: feed > starve`";

/// Sets each rule's `superiors`, from chains such as `r1 > r2, r3 > r4`. `names` has each rule's name.
pub fn rank<'a>(
    rules: &mut [Rule],
    names: &[Option<String>],
    chains: impl Iterator<Item = Cursor<'a>>,
) -> Parsed<()> {
    let mut named: Map<&str, Vec<u32>> = Map::default();
    for (index, name) in (0..).zip(names) {
        name.iter().for_each(|name| named.entry(name).or_default().push(index));
    }
    let mut pairs = 0;
    let mut count_pairs = |more: usize, span: Span| {
        pairs += more;
        let too_many = || Diagnostic::too_many(span, limits::PRIORITIES, "priorities");
        if pairs > limits::PRIORITIES { Err(too_many()) } else { Ok(()) }
    };

    // For each rule, those that are written directly above it.
    let mut above = vec![Vec::new(); rules.len()];
    for mut text in chains {
        let span = text.span();
        let mut higher = read_rules(&mut text, &named)?;
        text.expect(">", HINT)?;
        loop {
            let lower = read_rules(&mut text, &named)?;
            count_pairs(higher.len() * lower.len(), span)?;
            lower.iter().for_each(|&rule| above[rule as usize].extend(&higher));
            higher = lower;
            if !text.eat(">") {
                break;
            }
        }
        text.expect_end(HINT)?;
    }

    for (index, rule) in (0..).zip(rules) {
        let mut superiors: Set<u32> = Set::default();
        let mut pending: Vec<u32> = above[index as usize].clone();
        while let Some(superior) = pending.pop() {
            if superior == index {
                let error = Diagnostic::error(rule.span, "this rule has priority over itself");
                return Err(error.hint("priorities cannot go round in a circle"));
            } else if superiors.insert(superior) {
                count_pairs(above[superior as usize].len(), rule.span)?;
                pending.extend(&above[superior as usize]);
            }
        }
        rule.superiors = superiors.into_iter().collect();
    }
    Ok(())
}

/// Reads one or more names, with commas between them, and returns the rules that have them.
fn read_rules(text: &mut Cursor, named: &Map<&str, Vec<u32>>) -> Parsed<Set<u32>> {
    let mut rules = Set::default();
    while rules.is_empty() || text.eat(",") {
        let (name, span) = text.expect_name("the name of a rule", HINT)?;
        rules.extend(named.get(name.as_str()).ok_or_else(|| {
            let error = Diagnostic::error(span, format!("no rule is called `{name}`"));
            error.suggest(&name, named.keys().copied(), format!("start a rule with `{name}:`"))
        })?);
    }
    Ok(rules)
}
