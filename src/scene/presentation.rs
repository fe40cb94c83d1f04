//! How a plant is shown. Changing any of it derives nothing.

use super::coloring::Coloring;
use super::forest::Layout;
use super::look;
use super::options::Options;
use crate::geometry::Look;
use crate::kinds::Rules;
use crate::syntax::{Diagnostics, Key, Outline, Parsed};

#[derive(Clone, Debug, Default)]
pub struct Presentation {
    pub look: Look,
    pub layout: Layout,
    pub coloring: Coloring,
}

impl Presentation {
    pub(super) fn parse(outline: &Outline, rules: &Rules, diagnostics: &mut Diagnostics) -> Self {
        let coloring = outline.setting(Key::ColorBy).map(|setting| {
            Coloring::named(&setting.value.plain_name()).checked(rules, Some(setting.value.span()))
        });
        Self {
            look: look::parse(outline, diagnostics),
            layout: outline
                .setting(Key::Layout)
                .and_then(|setting| diagnostics.keep(setting.parse()))
                .unwrap_or_default(),
            coloring: coloring.and_then(|coloring| diagnostics.keep(coloring)).unwrap_or_default(),
        }
    }

    /// The scene's presentation, with what the options change.
    pub fn with(&self, options: &Options, rules: &Rules) -> Parsed<Self> {
        let coloring =
            options.coloring.as_ref().unwrap_or(&self.coloring).clone().checked(rules, None)?;
        Ok(Self {
            look: self.look.clone(),
            layout: options.layout.unwrap_or(self.layout),
            coloring,
        })
    }
}
