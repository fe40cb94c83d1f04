use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;

use super::reference::{Modules, Reference};
use super::*;
use crate::expr::{Names, RandomKey};
use crate::job::StepFault;
use crate::job::{Fault, Job};
use crate::syntax::{Diagnostics, Outline};
use crate::testing::seeded;
use crate::word::Word;

fn context(seed: u64, job: Job) -> Context {
    Context { seed: RandomKey::new(seed), job, probe: &|_| Ok(Vec::new()) }
}

fn advance(system: &System, from: &State, last: u32, context: Context) -> Result<State, StepFault> {
    system.advance(from, from.lineage.continued(from.step + 1), last, &|_, _| false, context)
}

fn grammar(text: &str) -> Arc<Grammar> {
    let mut diagnostics = Diagnostics::default();
    let outline = Outline::read(text, &mut diagnostics);
    let grammar = Grammar::parse(&outline, &[], &Names::default(), &[], &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{text}\n{diagnostics:?}");
    Arc::new(grammar)
}

fn spelt(system: &System, word: &Word) -> Vec<(String, Vec<f64>)> {
    let modules =
        word.chunks().into_iter().flat_map(|chunk| word.modules(chunk, system.alphabet()));
    modules.map(|(letter, values)| (letter.name.clone(), values.to_vec())).collect()
}

fn named(grammar: &Grammar, modules: &Modules) -> Vec<(String, Vec<f64>)> {
    modules.iter().map(|(name, values)| (grammar.name(*name).to_owned(), values.clone())).collect()
}

fn assert_agrees_with_reference(text: &str, chunk_size: usize, depth: u32) {
    let grammar = grammar(text);
    let system = System { chunk_size, ..System::new(grammar.clone(), &[], depth).unwrap() };
    let context = context(chunk_size as u64, Job::for_test());
    let reference = Reference { grammar: &grammar, seed: context.seed };
    let named = |modules: &Modules| named(&grammar, modules);

    // One derivation records its lineage a step at a time. The other takes every shortcut.
    let mut traced = system.start(usize::MAX, context).unwrap();
    let untraced = system.start(0, context).unwrap();
    let mut expected = reference.start();
    for step in 0..6 {
        assert_eq!(spelt(&system, &traced.word), named(&expected), "step {step} of\n{text}");
        if expected.len() > 300 {
            break;
        }
        let drawn = system
            .interpret(&traced, step, context.seed, &mut Default::default(), context.job)
            .unwrap();
        assert_eq!(
            spelt(&system, drawn.as_ref().unwrap_or(&traced.word)),
            named(&reference.interpret(expected.clone(), step, depth)),
            "{text}"
        );
        traced = advance(&system, &traced, step + 1, context).unwrap();
        let records = traced.lineage.records().unwrap();
        assert!(
            records.len() == traced.word.len() && records.is_sorted_by_key(|record| record.origin)
        );
        expected = reference.step(expected, step + 1);
        let direct = advance(&system, &untraced, step + 1, context).unwrap();
        assert_eq!(spelt(&system, &direct.word), named(&expected), "step {} of\n{text}", step + 1);
    }
}

/// Takes context-free steps on a sparse word, whether or not that suits them, and then by whichever
/// way the driver chooses.
fn assert_sparse_steps_agree(text: &str, chunk_size: usize) {
    let grammar = grammar(text);
    let system = System { chunk_size, ..System::new(grammar.clone(), &[], 1).unwrap() };
    let context = context(chunk_size as u64, Job::for_test());
    let reference = Reference { grammar: &grammar, seed: context.seed };
    let mut expected = reference.start();
    let mut last = 0;
    while last < 30 && expected.len() < 1500 {
        last += 1;
        expected = reference.step(expected, last);
    }
    let expected = named(&grammar, &expected);

    let mut forced = system.start(0, context).unwrap();
    let chosen = advance(&system, &forced, last, context).unwrap();
    while forced.step < last && !forced.is_final {
        system.sparse_steps(&mut forced, &|step, _| step == last, context).unwrap();
    }
    assert_eq!((forced.step, forced.is_final), (chosen.step, chosen.is_final), "{text}");
    for state in [forced, chosen] {
        assert_eq!(spelt(&system, &state.word), expected, "{text}");
    }
}

fn words(
    modules: &'static [&'static str],
    length: std::ops::Range<usize>,
) -> impl Strategy<Value = String> {
    prop::collection::vec(select(modules), length).prop_map(|modules| modules.join(" "))
}

fn rules() -> impl Strategy<Value = String> {
    let left = select(&["", "", "", "A <", "B(l) <", "A C <", "+ <"][..]);
    let predecessor =
        select(&["A", "C", "B(x)", "B(x)", "D(x, y)", "A B(x)", "B(x) C A", "[ A"][..]);
    let right =
        select(&["", "", "", "> A", "> B(r)", "> [A] C", "> [ B(r)", "> ] A", "> C [ ] [ A"][..]);
    let condition =
        select(&["", "", ": x > 1", ": x < l + r", ": ran(1) < 0.6", ": step % 3 == 0"][..]);
    let successor = words(
        &[
            "A",
            "C",
            "+",
            "+(30)",
            "B(x + 1)",
            "B(l - r)",
            "E(step)",
            "D(ran(2), x)",
            "[A]",
            "[ + B(1) C ]",
            "[",
            "]",
            "[C % A]",
            "E(1,x,3,4,5,6,7,8,9)",
            "AAAAAAAACCCCCCCCC",
        ],
        0..5,
    );
    let weight = select(&["", "", ": 1", ": 0.3", ": 0", ": abs(x)"][..]);
    (left, predecessor, right, condition, successor, weight).prop_map(
        |(left, predecessor, right, condition, successor, weight)| {
            let patterns = format!("{left} {predecessor} {right}");
            let mut rest = format!("{condition} -> {successor} {weight}");
            for (formal, uses) in
                [("(x", &["x"][..]), ("(l", &["(l", " l"]), ("(r", &[" r)", "+ r"])]
            {
                for used in uses.iter().filter(|_| !patterns.contains(formal)) {
                    rest = rest.replace(used, &used.replace(&formal[1..], "2"));
                }
            }
            format!("{} {rest}", patterns.trim())
        },
    )
}

/// A rule that changes only values. Some of its patterns reach into other branches.
fn sweep_rule() -> impl Strategy<Value = String> {
    let left = select(&["", "", "B(l) <", "B(l) <", "D(l, k) <", "B(l) A <", "B(l) B(k) <"][..]);
    let predecessor = select(
        &[
            "B(x)",
            "B(x)",
            "B(x)",
            "B(x)",
            "B(x)",
            "D(x, y)",
            "D(x, y)",
            "A B(x)",
            "B(x) B(y)",
            "[ B(x)",
            "B(x) [ B(y) ]",
            "B(x) ] B(y)",
        ][..],
    );
    let right = select(
        &[
            "",
            "",
            "> B(r)",
            "> B(r)",
            "> D(r, s)",
            "> [B(r)] B(s)",
            "> [ B(r)",
            "> A B(r)",
            "> ]",
            "> ] B(r)",
        ][..],
    );
    let condition = select(&["", "", "", ": {} > 2", ": ran(1) < 0.6"][..]);
    let weight = select(&["", "", "", ": 1", ": 0.3", ": abs(x)"][..]);
    let change = select(&["/ 2", "+ ran(1)"][..]);
    (left, predecessor, right, condition, weight, change).prop_map(
        |(left, predecessor, right, condition, weight, change)| {
            let patterns = format!("{left} {predecessor} {right}");
            let formals: Vec<&str> = patterns.matches(char::is_lowercase).collect();
            let sum = formals.join(" + ");
            let successor =
                predecessor.replace('y', "x + 1").replacen('x', &format!("{sum} {change}"), 1);
            format!("{} {} -> {successor} {weight}", patterns.trim(), condition.replace("{}", &sum))
        },
    )
}

/// A context-free rule for one of `predecessors`, each of which binds `x`.
fn context_free_rule(
    predecessors: &'static [&'static str],
    modules: &'static [&'static str],
) -> impl Strategy<Value = String> {
    let condition = select(&["", "", ": x > 1", ": ran(1) < 0.4", ": step % 4 == 3"][..]);
    let weight = select(&["", "", ": 1", ": 0.3", ": abs(x)"][..]);
    (select(predecessors), condition, words(modules, 0..5), weight).prop_map(
        |(predecessor, condition, successor, weight)| {
            format!("{predecessor} {condition} -> {successor} {weight}")
        },
    )
}

/// What productions write: modules with a production, with a decomposition, and with neither.
const GROWN: &[&str] = &[
    "A(x + 1)",
    "[A(ran(3))]",
    "B(nran(x, 1), x)",
    "K(x)",
    "S(3)",
    "F(ran(1))",
    "F(step)",
    "E(1,x,3,4,5,6,7,8,9)",
    "+(30)",
    "CCCCCCCCCCCCCCCCC",
    "CCCCCCCC F(x) CCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCC",
];

/// What decompositions write. None leads back to the module that wrote it.
const DECOMPOSED: &[&str] = &["A(x)", "B(ran(2), 1)", "[S(2)]", "F(nran(step, x))", "CCCCCCCCC"];

const AXIOM: &[&str] = &["A", "C", "B(1)", "B(3)", "D(0,2)", "+", "[A]", "[C B(2)]", "[[A]A]"];

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn passes_agree_with_the_reference(
        axiom in words(AXIOM, 1..14),
        productions in prop::collection::vec(rules(), 1..7),
        interpretation in prop::collection::vec(rules(), 0..3),
        filter in select(&["", "ignore: +", "ignore: + C", "consider: A B"][..]),
        chunk_size in 1usize..12,
    ) {
        let text = format!("{filter}\naxiom: {axiom}\n{}\ninterpretation:\n{}", productions.join("\n"), interpretation.join("\n"));
        assert_agrees_with_reference(&text, chunk_size, 2);
    }

    #[test]
    fn sweeps_agree_with_the_reference(
        axiom in words(&["B(1)", "B(2)", "B(3) B(1)", "D(1, 2)", "A", "C", "[C B(2)]", "[B(1) [B(4)] B(2) C]", "[", "]"], 1..30),
        sweeps in [(); 2].map(|_| prop::collection::vec(sweep_rule(), 0..5)),
        filter in select(&["", "ignore: C", "ignore: C D", "consider: B"][..]),
        chunk_size in 1usize..60,
    ) {
        let [basipetal, acropetal] = sweeps.map(|rules| rules.join("\n"));
        let productions = "C -> B(1) [B(2) C] D(0, 1) C : 1\nC -> C : 2\nD(x, y) : x > 3 -> D(y, 1)";
        let text = format!("{filter}\naxiom: {axiom}\n{productions}\nbasipetal:\n{basipetal}\nacropetal:\n{acropetal}");
        assert_agrees_with_reference(&text, chunk_size, 1);
    }

    #[test]
    fn d0l_passes_agree_with_the_reference(successors in [(); 3].map(|_| words(&["A", "B", "C", "[A]", "+(2)", "ABCABCABC"], 0..5)), chunk_size in 1usize..40) {
        let [a, b, c] = successors;
        assert_agrees_with_reference(&format!("axiom: ABC\nA -> {a}\nB -> {b}\nC -> {c}"), chunk_size, 1);
    }

    #[test]
    fn fast_growth_in_place_agrees_with_the_reference(axiom in words(AXIOM, 8..20), successor in words(&["B(x + 1)", "D(x, ran(1))", "[A]", "C"], 0..4), chunk_size in 1usize..6) {
        assert_agrees_with_reference(&format!("axiom: {axiom}\nB(x) : x < 5 -> B(x) B(x / 2) {successor}\nD(x, y) -> B(y) D(y, x)\nA C -> %"), chunk_size, 1);
    }

    #[test]
    fn sparse_steps_agree_with_the_reference(
        axiom in words(GROWN, 1..12),
        productions in prop::collection::vec(context_free_rule(&["A(x)", "A(x)", "B(x, y)"], GROWN), 1..5),
        update in select(&["", "B(x, y) -> B(y, x + ran(1))", "F(x) : x < 0.7 -> F(x + 0.2)"][..]),
        decomposition in prop::collection::vec(context_free_rule(&["K(x)"], DECOMPOSED), 0..3),
        recursion in select(&["", "S(n) : n > 0 -> F(n) S(n - 1) C", "S(n) : n > 0 -> S(n - 1)", "S(n) : n > 0 -> [S(n - 0.5 - ran(2))] S(n - 1)\nS(n) ->"][..]),
        chunk_size in 1usize..12,
    ) {
        let axiom = axiom.replace('x', "2");
        let [productions, decomposition] = [productions, decomposition].map(|rules| rules.join("\n"));
        let text = format!("axiom: {axiom}\n{update}\n{productions}\ndecomposition:\n{decomposition}\n{recursion}");
        assert_sparse_steps_agree(&text, chunk_size);
    }

    #[test]
    fn a_decomposition_that_must_end_agrees_with_the_reference(
        outer in prop::collection::vec(context_free_rule(&["K(x)"], &["S(x)", "[S(ran(3))]", "A(x)", "C"]), 1..4),
        inner in prop::collection::vec(context_free_rule(&["S(x)"], &["A(x)", "F(ran(1))"]), 1..4),
        chunk_size in 1usize..12,
    ) {
        let [outer, inner] = [outer, inner].map(|rules| rules.join("\n"));
        let text = format!("axiom: K(0) K(2) S(1)\nA(x) -> K(x) S(0)\ndecomposition:\n{outer}\n{inner}");
        assert_agrees_with_reference(&text, chunk_size, 1);
    }

    #[test] fn deep_expansion_agrees_with_the_reference(
        axiom in words(&["A(9)", "A(2)", "B(7, 1)", "F(2)"], 1..5),
        around in [(); 3].map(|_| words(&["F(n)", "+", "[B(n - 5, n)]"], 0..3)),
        section in select(&["decomposition", "interpretation"][..]),
        weight in select(&["", "", ": 1"][..]),
        padding in select(&[0, 100][..]),
        (chunk_size, depth) in (1usize..12, 3u32..9),
    ) {
        let [before, after, bud] = around;
        let rules = format!("A(n) : n > 0 -> {before} A(n - 1) {after} {weight}\nB(n, m) : n > 0 -> {bud} F(m)\nA(n) ->");
        // Among many modules with no rule, the expansion is sparse.
        let axiom = axiom + &"C".repeat(padding);
        assert_agrees_with_reference(&format!("axiom: {axiom}\nF(x) : x == 2 -> A(6)\n{section}:\n{rules}"), chunk_size, depth);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn an_expansion_in_slices_agrees_with_the_reference(
        size in 150u32..300,
        around in [(); 2].map(|_| words(&["F(ran(1))", "+", "L(v)"], 0..3)),
        condition in select(&["", "&& ran(1) < 0.95"][..]),
        ending in select(&["", "A(v) ->", "A(v) -> L(nran(v, 1))"][..]),
        section in select(&["decomposition", "interpretation"][..]),
        (chunk_size, depth) in (1usize..4, 8u32..24),
    ) {
        let [before, after] = around;
        let rules = format!("A(v) : v > 1 {condition} -> {before} K(v, 0.2 + ran(0.6))\n{ending}\nK(v, s) -> [A(v * s)] {after} A(v - v * s)");
        assert_agrees_with_reference(&format!("axiom: A({size})\n{section}:\n{rules}"), chunk_size, depth);
    }
}

#[test]
fn an_exact_forecast_is_what_growth_takes() {
    for text in [
        "axiom: X\nX -> F[+X]X\nF -> FF",
        "axiom: A(1)\nA(x) -> F(x)A(x)B\ndecomposition:\nB -> [A(2)]",
    ] {
        let system = System::new(grammar(text), &[], 1).unwrap();
        let job = Job::for_test();
        let mut state = system.start(0, context(0, job)).unwrap();
        for (step, need) in (0..8).zip(system.forecast(&[])).skip(1) {
            assert!(need.is_exact);
            let within = |memory| advance(&system, &state, step, context(0, Job { memory, ..job }));
            assert_eq!(within(need.growing - 1).err(), Some(Fault::Memory.at(step)), "{text}");
            state = within(need.growing).unwrap();
            assert_eq!(need.drawing, state.word.bytes());
        }
    }
}

/// Returns the length at step 40 without lineage, which is sparse for these rules, and with it.
fn sparse_and_traced(rules: &str, memory: u64) -> [Result<usize, StepFault>; 2] {
    let text = format!("axiom: A(0) {}\n{rules}", "C".repeat(100));
    let system = System::new(grammar(&text), &[], 1).unwrap();
    let context = context(0, Job { memory, ..Job::for_test() });
    [0, usize::MAX].map(|traced| {
        let start = system.start(traced, context).unwrap();
        advance(&system, &start, 40, context).map(|state| state.word.len())
    })
}

#[test]
fn sparse_steps_report_the_errors_of_whole_passes() {
    for rules in [
        "A(x) -> F(1 / (x - 7)) A(x + 1)",
        "A(x) -> F A(x + 1) : 6.5 - x",
        "A(x) : x < 7 -> A(x + 1)\nA(x) -> K(x)\ndecomposition:\nK(x) -> K(x + ran(1))",
        "A(x) : x < 7 -> A(x + 1)\nA(x) -> K(x)\ndecomposition:\nK(x) -> K(x) K(x)",
    ] {
        let [sparse, traced] = sparse_and_traced(rules, 1 << 30);
        assert!(matches!(sparse, Err(StepFault { fault: Fault::Scene(_), step: 8.. })), "{rules}");
        assert_eq!(sparse, traced, "{rules}");
    }
}

#[test]
fn sparse_steps_keep_to_the_memory_limit_and_need_no_more_than_whole_passes() {
    let rules = format!("A(x) -> F(ran(1)) {} K(x)\ndecomposition:\nK(x) -> A(x)", "C".repeat(50));
    assert!(sparse_and_traced(&rules, 1 << 20)[0].is_ok());
    for memory in (1000..20_000).step_by(500) {
        let [sparse, traced] = sparse_and_traced(&rules, memory);
        assert!(sparse.is_ok() || traced.is_err(), "{memory} bytes");
        // The last word has 2,141 modules and 41 values.
        assert!(sparse.is_err() || memory >= 2 * 2141 + 8 * 41, "{memory} bytes");
    }
}

#[test]
fn a_word_that_grew_at_one_tip_is_cut_into_chunks() {
    let text = "axiom: A(0)\nA(x) -> F(ran(1)) [+F] A(x + 1)";
    let system = System { chunk_size: 64, ..System::new(grammar(text), &[], 1).unwrap() };
    let context = context(0, Job::for_test());
    let state = advance(&system, &system.start(0, context).unwrap(), 2000, context).unwrap();
    assert_eq!(state.word.len(), 10_001);
    assert!(state.word.chunks().iter().all(|chunk| (chunk.end - chunk.start).module <= 3 * 64));
}

#[test]
fn a_sweep_crosses_branches_of_any_depth() {
    const DEPTH: usize = 100_000;
    let text = format!(
        "axiom: {} L {}\nbasipetal:\nI(n, d) > [L] -> I(1, d)\nI(n, d) > [I(m, e)] -> I(m + 1, d)\n\
         acropetal:\nI(m, e) < I(n, d) -> I(n, e + 1)",
        "I(0, 0)[".repeat(DEPTH),
        "]".repeat(DEPTH)
    );
    let system = System::new(grammar(&text), &[], 1).unwrap();
    let state = system.start(0, context(0, Job::for_test())).unwrap();
    let expected = (0..DEPTH).flat_map(|depth| [(DEPTH - depth) as f64, depth as f64]);
    assert!(state.word.values().iter().copied().eq(expected));
}

#[test]
fn a_plan_is_not_reused_after_a_sweep_has_changed_what_it_read() {
    let text = "axiom: I(0) J(0) I(0)\nI(x) < J(y) : x > 2 -> J(y + 10)\nJ(y) -> J(y + 1)\nacropetal:\nI(x) -> I(x + 1)";
    assert_agrees_with_reference(text, 2, 1);
}

#[test]
fn a_bad_value_in_an_update_is_an_error_unless_it_is_cut_away() {
    let rules = "I(x) -> I(x - 1 + 0 / x)\nA(n) : n > 0 -> A(n - 1)\nA(n) -> %";
    assert_agrees_with_reference(&format!("axiom: I(9) [A(1) I(2)] I(8)\n{rules}"), 64, 1);

    let text = format!("axiom: I(9) [A(2) I(2)] I(8)\n{rules}");
    let system = System::new(grammar(&text), &[], 1).unwrap();
    let context = context(0, Job::for_test());
    let fault = advance(&system, &system.start(0, context).unwrap(), 5, context).err();
    assert!(matches!(fault, Some(StepFault { fault: Fault::Scene(_), step: 3 })));
}

#[test]
fn a_site_is_twelve_bytes() {
    assert_eq!(size_of::<rewrite::Site>(), 12);
}

#[test]
fn a_word_whose_symbols_have_settled_agrees_with_the_reference() {
    let rules = [
        "",
        "I(c) : c > 0.3 -> I(c) J(c)",
        "I(c) < J(d) : c > 0.2 -> J(d + 1)",
        "J(d) : ran(1) > 0.5 -> J(d + 1)",
        "J(d) -> J(d + 1) : 1\nJ(d) -> J(0) : 1",
        "J(d) : d > 2 -> %",
        "J(d) : d > 2 -> K(d)\nJ(d) -> J(d + 1)\nK(d) > I(c) -> K(c)",
        "J(d) I(c) -> J(c) I(d)",
        "decomposition:\nI(c) : c > 0.8 && c < 1 -> J(c)",
    ];
    for (rule, chunk_size) in rules.into_iter().flat_map(|rule| [(rule, 2), (rule, 64)]) {
        let text = format!(
            "axiom: I(1) A(1) J(1) I(0)\nA(n) : n > 0 -> I(0) [J(3) I(0)] [I(0) A(0)]\nI(p) < I(c) -> I(p/2 + c/2)\n{rule}"
        );
        assert_agrees_with_reference(&text, chunk_size, 1);
    }
}
