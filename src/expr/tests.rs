use proptest::prelude::*;

use super::*;
use crate::syntax::{Cursor, Span};
use crate::testing::seeded;

fn parse(text: &str) -> crate::syntax::Parsed<Expr> {
    let mut names = Names::default();
    names.declare("min", 0);
    for (name, body) in
        [("mix", ":= a * ran(1) - b * a"), ("fold", ":= mix(b, hill(a)) + mix(a, step)")]
    {
        let body = Cursor::new(body);
        let definition = Definition::new(vec!["a".into(), "b".into()], body.span(), body);
        names.define(name.into(), body.span(), definition).unwrap();
    }
    let hill =
        Curve::new("hill".into(), Span::default(), vec![[-1.0, 0.0], [0.5, 3.0], [2.0, 1.0]]);
    names.define_curve(hill.span, hill.into()).unwrap();
    let mut scope = Scope::new(&names);
    scope.formals = vec!["x".into(), "α1".into()];
    scope.whole(Cursor::new(text))
}

fn key(seed: u64) -> PassKey {
    PassKey { step: 3, random: RandomKey::new(seed) }
}

fn value(text: &str) -> f64 {
    parse(text).unwrap().evaluate(&[10.0], &[2.0, 3.0], key(1))
}

#[test]
fn operators_and_functions_have_their_usual_values() {
    for (text, expected) in [
        ("2 + 3 * x ^ 2", 14.0),
        ("-x^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1 * 4", 2.0),
        ("8 / 4 / 2 - 1 - 1", -1.0),
        ("-7 % 3", -1.0),
        ("mod(-7, 3)", 2.0),
        ("x > 1 && x < 3 || 0", 1.0),
        ("x = 2 & α₁ ≠ 2", 1.0),
        ("!x + (6 | 1) + (1 << 4)", 23.0),
        ("x ≥ 3 ? 1 : x ≤ 1 ? 2 : 3", 3.0),
        ("min(min, 7, 9) × 2 − 1e−1", 13.9),
        ("sin(30°) + cos(90) + sin(-180) + cos(420)", 1.0),
        ("atan2(1, 0) + atan(1) + atan(1, 0)", 135.0),
        ("sign(-3) + trunc(-1.5) + floor(-1.5) + ceil(.5) + fabs(-2)", -1.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn nesting_is_bounded_but_length_is_not() {
    let nested = |depth: usize| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(256)), 1.0);
    for text in
        [nested(257), "-".repeat(300) + "1", "2^".repeat(300) + "1", "1?1:".repeat(300) + "1"]
    {
        assert!(parse(&text).unwrap_err().message.contains("nests"));
    }
    assert_eq!(value(&("x+".repeat(100_000) + "0")), 200_000.0);
}

#[test]
fn the_first_mistake_is_reported_unless_it_is_inside_an_unknown_function() {
    for (text, message) in [
        ("y + (1", "unknown name `y`"),
        ("x + (1", "this `(` is never closed"),
        ("(x sin(1))", "expected an operator or `)`, found `s`"),
        ("sin(y)", "unknown name `y`"),
        ("sine(y)", "unknown function `sine`"),
        ("sine(cosine(1 2))", "unknown function `sine`"),
    ] {
        assert_eq!(parse(text).unwrap_err().message, message);
    }
}

#[test]
fn draws_are_numbered_in_postfix_order_even_in_text_that_fails() {
    let names = Names::default();
    assert!(Scope::new(&names).whole(Cursor::new("F(ran(1)) + ran(1)")).is_err());
    let expr = Scope::new(&names).whole(Cursor::new("nran(ran(1), 1)")).unwrap();
    assert_eq!(expr.ops[1], Op::Draw(Distribution::Uniform, 1));
    assert_eq!(expr.ops[3], Op::Draw(Distribution::Normal, 2));
}

#[test]
fn draws_have_the_stated_mean_and_variance() {
    for (text, mean, variance) in [
        ("ran(6)", 3.0, 3.0),
        ("ran(1, 7)", 4.0, 3.0),
        ("ran(6) - ran(6)", 0.0, 6.0),
        ("nran(5, 2)", 5.0, 4.0),
        ("mix(6, 0) - mix(6, 0)", 0.0, 6.0),
        ("10 * bran(2, 2)", 5.0, 5.0),
        ("biran(20, 0.5)", 10.0, 5.0),
    ] {
        let expr = parse(text).unwrap();
        let samples: Vec<f64> =
            (0..20_000).map(|at| expr.evaluate(&[], &[], key(3).with(at))).collect();
        let moment = |power| samples.iter().map(|x| (x - mean).powi(power)).sum::<f64>() / 20_000.0;
        assert!(moment(1).abs() < 0.06 && (moment(2) / variance - 1.0).abs() < 0.05, "{text}");
    }
}

fn expressions() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(vec!["x", "α1", "min", "step", "0", "1", "2", "0.5"])
        .prop_map(String::from);
    leaf.prop_recursive(4, 24, 3, |inner| {
        let operators = "+ - * / % ^ < <= > >= == != && || & |".split(' ').collect::<Vec<_>>();
        let calls = "- ! sin sqrt floor sign ran hill".split(' ').collect::<Vec<_>>();
        prop_oneof![
            (inner.clone(), prop::sample::select(operators), inner.clone())
                .prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            (prop::sample::select(calls), inner.clone())
                .prop_map(|(call, a)| format!("{call}({a})")),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("fold({a}, {b})")),
            (inner.clone(), inner.clone(), inner)
                .prop_map(|(a, b, c)| format!("({a} ? max({b}, {a}) : nran({c}, 1))")),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn batches_agree_with_the_plain_evaluator(texts in prop::collection::vec(expressions(), 1..4), rows in prop::collection::vec([-4.0..4.0, 0.0..3.0], 1..9)) {
        let exprs: Vec<Expr> = texts.iter().map(|text| parse(text).unwrap()).collect();
        let program = Program::compile(2, &exprs, &[10.0]);
        let mut batch = Batch::default();
        batch.start(&program, rows.len());
        for (lane, row) in rows.iter().enumerate() {
            batch.input(0)[lane] = row[0];
            batch.input(1)[lane] = row[1];
        }
        batch.run(&program, key(0), |lane| lane);
        for (index, expr) in exprs.iter().enumerate() {
            for (lane, row) in rows.iter().enumerate() {
                let fast = batch.output(&program, index)[lane]; let plain = expr.evaluate(&[10.0], row, key(0).with(lane as u64));
                prop_assert!(fast == plain || (fast.is_nan() && plain.is_nan()), "{fast} != {plain}");
            }
        }
    }
}
