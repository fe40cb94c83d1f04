//! Errors and warnings as people read them.

use std::fmt;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::syntax::{Diagnostic, Severity, Source};

/// One error or warning. It displays with its place, the line it is about, and a hint.
#[derive(Clone, Debug)]
pub struct Report {
    diagnostic: Diagnostic,
    source: Option<Arc<Source>>,
}

impl Report {
    pub(crate) fn new(diagnostic: Diagnostic, source: &Arc<Source>) -> Self {
        Self { diagnostic, source: Some(source.clone()) }
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// How to fix it. It never names a command-line flag.
    pub fn hint(&self) -> Option<&str> {
        self.diagnostic.hint.as_deref()
    }

    /// Whether it is a warning, which does not stop the work.
    pub fn is_warning(&self) -> bool {
        self.diagnostic.severity == Severity::Warning
    }

    /// The name of the file that [`position`](Self::position) is in: the scene, or a file that it names.
    pub fn file(&self) -> Option<&str> {
        Some(self.source.as_ref()?.file_at(self.diagnostic.span?.start()).1)
    }

    /// The line and the column that it is about, both counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        Some(self.source.as_ref()?.locate(self.diagnostic.span?.start()))
    }

    /// Its line, if it is about the scene's own file.
    pub(crate) fn own_line(&self) -> Option<usize> {
        let (start, _) = self.source.as_ref()?.file_at(self.diagnostic.span?.start());
        self.position().filter(|_| start == 0).map(|(line, _)| line)
    }

    /// The report as the command line shows it, with terminal colours if `styled`.
    pub(crate) fn render(&self, styled: bool) -> String {
        let renderer = if styled { Renderer::styled() } else { Renderer::plain() };
        self.render_with(&renderer, self.diagnostic.command_hint.as_deref().or(self.hint()))
    }

    fn render_with(&self, renderer: &Renderer, hint: Option<&str>) -> String {
        let level = match self.diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(self.message()));
        if let (Some(source), Some(span)) = (&self.source, self.diagnostic.span) {
            // Only the first line of a long statement is shown.
            let text = &source.text;
            let start = text[..span.start()].rfind('\n').map_or(0, |at| at + 1);
            let end = text[start..].find('\n').map_or(text.len(), |at| start + at);
            let marked = span.start() - start..span.end().min(end) - start;
            let snippet = Snippet::source(&text[start..end])
                .line_start(source.locate(start).0)
                .path(source.file_at(start).1)
                .annotation(AnnotationKind::Primary.span(marked));
            group = group.element(snippet);
        }
        if let Some(hint) = hint {
            group = group.element(Level::HELP.message(hint));
        }
        renderer.render(&[group])
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.render_with(&Renderer::plain(), self.hint()))
    }
}

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The scene has a mistake, which shows when it is read or as it grows.
    Scene,
    /// What was asked for does not exist or cannot be done, such as an unknown preset.
    Request,
    /// The work does not fit in the memory limit.
    Memory,
    /// The work was stopped by [`Progress::cancel`](crate::Progress::cancel).
    Cancelled,
    /// A file could not be read or written.
    Io,
    /// There is no graphics adapter, or it failed.
    Graphics,
}

/// Why a scene could not be read, grown, drawn or written: one report or several.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    reports: Vec<Report>,
}

impl Error {
    /// An error of the kind [`ErrorKind::Request`].
    pub(crate) fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Diagnostic::error(None, message).hint(hint).into()
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// An error of the kind [`ErrorKind::Scene`].
    pub(crate) fn in_source(
        diagnostics: impl IntoIterator<Item = Diagnostic>,
        source: &Arc<Source>,
    ) -> Self {
        Self {
            kind: ErrorKind::Scene,
            reports: diagnostics
                .into_iter()
                .map(|diagnostic| Report::new(diagnostic, source))
                .collect(),
        }
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each thing that is wrong, in the order of the scene.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }
}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Request, reports: vec![Report { diagnostic, source: None }] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let reports: Vec<String> = self.reports.iter().map(Report::to_string).collect();
        out.write_str(&reports.join("\n\n"))
    }
}

impl std::error::Error for Error {}

/// The result of anything that can fail for a reason outside the program.
pub type Result<T, E = Error> = std::result::Result<T, E>;
