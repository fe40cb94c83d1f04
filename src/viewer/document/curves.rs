//! Edits of a scene's curves. Each rewrites the text at once, and can be undone.

use super::Document;
use crate::Scene;
use crate::expr::Curve;
use crate::scene::PointEdit;
use crate::syntax::Span;

/// One curve at one time.
struct Version {
    curve: usize,
    points: Vec<[f64; 2]>,
    text: String,
}

#[derive(Default)]
pub struct Curves {
    /// As the text has them now, which may be ahead of the last scene that was read.
    pub list: Vec<Curve>,
    /// The index of the one that the panel shows.
    pub shown: usize,
    /// The text that their spans refer to.
    text: String,
    /// Whether a curve was the last thing in it to change.
    is_latest: bool,
    /// What undoing leads back to, and what redoing leads on to, the nearest last.
    past: Vec<Version>,
    future: Vec<Version>,
}

impl Curves {
    /// Takes the curves of a scene that was read from the present text.
    pub(super) fn adopt(&mut self, scene: &Scene) {
        let written = scene.curves().iter().map(|curve| Curve::clone(curve));
        let old = std::mem::replace(&mut self.list, written.collect());
        self.shown = self.shown.min(self.list.len().saturating_sub(1));
        self.is_latest &= self.text == scene.source().text;
        self.text.clone_from(&scene.source().text);
        // Undoing must not take back what was typed, or changed in another program.
        let is_same = |(old, new): (&Curve, &Curve)| old.points() == new.points();
        if old.len() != self.list.len() || !old.iter().zip(&self.list).all(is_same) {
            self.past.clear();
            self.future.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Whether this text is what the last edit of a curve left, or the last undoing.
    pub fn made(&self, text: &str) -> bool {
        self.is_latest && self.text == text
    }

    fn version(&self, curve: usize) -> Version {
        let own = &self.list[curve];
        let text = self.text[own.span.start()..own.span.end()].to_owned();
        Version { curve, points: own.points().to_vec(), text }
    }
}

impl Document {
    /// Whether the curves are known for the present text. They are not while it has an error.
    pub fn can_edit_curves(&self) -> bool {
        self.curves.text == self.buffer.text
    }

    /// Changes a point of the curve that is shown. An edit that `continues` the last one is undone together with it.
    pub fn edit_curve(&mut self, edit: PointEdit, continues: bool) {
        let mut version = self.curves.version(self.curves.shown);
        edit.apply(&mut version.points, &mut version.text);
        let replaced = self.put(version);
        self.curves.past.extend((!continues).then_some(replaced));
        self.curves.future.clear();
    }

    pub fn undo(&mut self) {
        if self.can_edit_curves()
            && let Some(version) = self.curves.past.pop()
        {
            let replaced = self.put(version);
            self.curves.future.push(replaced);
        }
    }

    pub fn redo(&mut self) {
        if self.can_edit_curves()
            && let Some(version) = self.curves.future.pop()
        {
            let replaced = self.put(version);
            self.curves.past.push(replaced);
        }
    }

    /// Writes a version of a curve into the text, and returns the one that it replaces.
    fn put(&mut self, version: Version) -> Version {
        let replaced = self.curves.version(version.curve);
        let Curves { list, text, .. } = &mut self.curves;
        let Curve { name, span, .. } = list[version.curve].clone();
        text.replace_range(span.start()..span.end(), &version.text);
        list[version.curve] = Curve::new(name, span, version.points);
        let shifted = |at: usize| {
            if at < span.end() { at } else { at + version.text.len() - replaced.text.len() }
        };
        for Curve { span, .. } in list {
            *span = Span::new(shifted(span.start()), shifted(span.end()));
        }
        self.buffer.replace_text(text);
        self.curves.is_latest = true;
        self.curves.shown = version.curve;
        replaced
    }
}
