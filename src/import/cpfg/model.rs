//! Reads a model with all its files.

use std::collections::HashMap;
use std::sync::Arc;

use super::includes::Includes;
use super::preprocess::{self, Code};
use super::programs::Link;
use super::sections::{self, Given};
use super::view_file::ViewFile;
use super::{animation, colors, companions};
use crate::expr::{Expr, Function, Names, Scope};
use crate::files::Sources;
use crate::import::{Companions, Imported};
use crate::limits;
use crate::syntax::{Cursor, Diagnostics, Key, Span};

/// Reads the first text of `sources` as a model, and adds the files that belong with it.
pub fn read(
    sources: &mut Sources,
    given: &Companions,
    diagnostics: &mut Diagnostics,
) -> Option<Imported> {
    let includes = Includes::read(sources, 0);
    let is_open = includes.files.values().any(|file| file.code.contains("?E"));
    let companions = companions::find(given, is_open, sources);
    let (mut look, has_map) = diagnostics.keep(colors::read(&companions.colors, sources))?;
    sources.add_to_fingerprint((has_map, companions.colors.is_empty()));
    let mut view = ViewFile::read(companions.view.as_deref(), has_map, sources, diagnostics)?;
    let frames =
        companions.animation.and_then(|path| diagnostics.keep(animation::read(&path, sources)));
    look.camera = view.camera;
    look.projection = view.projection;
    if companions.colors.is_empty() {
        view.dialect.color = 0;
    }

    let link = match &companions.environment {
        Some(path) => Some(Arc::new(Link::read(path, sources, diagnostics)?)),
        None => None,
    };
    let code = diagnostics.keep(preprocess::run(&includes, &HashMap::new()))?;
    sources.add_to_fingerprint(code.text.split_whitespace().collect::<Vec<_>>());
    let (grammar, [steps, seed]) = sections::lower(&code, &view, link.as_ref(), diagnostics)?;
    let sliders = code.macros.sliders();
    let whole = |given, most| whole_number(given, most, &code, &includes);
    let settings = vec![
        (Key::Steps, whole(steps, limits::STEPS)),
        (Key::Seed, whole(seed, u32::MAX)),
        (Key::Angle, Expr::number(view.angle)),
        (Key::Width, Expr::number(view.width)),
        (Key::WidthStep, Expr::number(view.width_step)),
    ];

    let as_written = Arc::new(grammar);
    Some(Imported {
        dialect: view.dialect.clone(),
        library: view.library.clone(),
        props: std::mem::take(&mut view.props),
        sliders: sliders.clone(),
        frames: frames.unwrap_or_default(),
        axiom: as_written.axiom.span,
        settings,
        look,
        grammar: Box::new(move |values| {
            let moved =
                sliders.iter().zip(values).filter(|&(slider, &value)| slider.value != value);
            let moved: HashMap<&str, f64> =
                moved.map(|(slider, &value)| (slider.name.as_str(), value)).collect();
            if moved.is_empty() {
                return Ok(as_written.clone());
            }
            let mut diagnostics = Diagnostics::default();
            let code = preprocess::run(&includes, &moved)?;
            let lowered = sections::lower(&code, &view, link.as_ref(), &mut diagnostics);
            let (grammar, _) = lowered.ok_or_else(|| diagnostics.into_sorted().swap_remove(0))?;
            Ok(Arc::new(grammar))
        }),
    })
}

/// Returns the derivation length or the seed as an expression of the sliders, so that it follows them.
fn whole_number((span, value): Given, most: u32, code: &Code, includes: &Includes) -> Expr {
    let mut names = Names::default();
    for (index, slider) in code.macros.sliders().iter().enumerate() {
        names.declare(&slider.name, index);
    }
    let span: Option<Span> = span.map(|span| code.source_map.span(span));
    let expr = span
        .and_then(|span| code.macros.clone().with_sliders(includes.code_at(span)))
        .and_then(|text| Scope::new(&names).whole(Cursor::new(&text)).ok())
        .filter(|expr| !expr.is_random())
        .unwrap_or(Expr::number(value));
    let expr = expr.then(Function::Abs, &[]).then(Function::Floor, &[]);
    Expr { span: span.unwrap_or_default(), ..expr.then(Function::Min, &[most.into()]) }
}
