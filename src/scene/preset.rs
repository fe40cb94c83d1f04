//! Writes a preset into the text of a scene, and changes nothing else.

use super::contents::Scene;
use super::options::Options;
use crate::error::{Error, Result};
use crate::syntax::{Diagnostics, Outline, blank_comments};

impl Scene {
    /// Returns this scene's `text` with a new preset, which holds the values that the options give.
    pub(crate) fn text_with_preset(
        &self,
        text: &str,
        name: &str,
        options: &Options,
    ) -> Result<String> {
        let name = name.trim();
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || " -_".contains(c)) {
            let message = format!("a preset cannot be called `{name}`");
            return Err(Error::new(message, "use letters, digits, spaces and dashes"));
        }
        let values = self.globals().chosen(options).map_err(|diagnostic| self.error(diagnostic))?;
        let values: Vec<String> =
            values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let line = format!("\npreset {name}: {}", values.join(", "));

        let ignored = &mut Diagnostics::default();
        let code = blank_comments(text, ignored);
        let outline = Outline::read(&code, ignored);
        let last_declaration = outline.declarations.last().map(|declaration| &declaration.text);
        let last = outline.presets.last().or(last_declaration).map(|last| last.span().end());
        let line_end = last.and_then(|last| Some(last + text[last..].find('\n')?));
        // The end of that line may be inside a comment. The preset then goes at the end of the text.
        for at in line_end.into_iter().chain([text.trim_end().len()]) {
            let edited = [&text[..at], &line, &text[at..]].concat();
            if self.sibling("the scene", &edited)?.presets().any(|known| known == name) {
                return Ok(edited);
            }
        }
        Ok(text.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preset_goes_beside_the_others_and_keeps_every_comment() {
        let text = "param a = 1 # one\nparam b = 2\npreset p: steps = 3 # mine\n\naxiom: F(a * b) # stem\n";
        let scene = Scene::parse("a", text).unwrap();
        let options = Options::default().preset("p").set("b", -0.25);
        let edited = scene.text_with_preset(text, " tall one ", &options).unwrap();
        let added = "mine\npreset tall one: a = 1, b = -0.25, steps = 3\n";
        assert_eq!(edited, text.replace("mine\n", added));
        for name in ["p", "", "x: a = 1\naxiom"] {
            assert!(scene.text_with_preset(text, name, &options).is_err());
        }

        let text = "param a = 1 /* one\nor more */\naxiom: F(a)";
        let edited =
            Scene::parse("a", text).unwrap().text_with_preset(text, "p", &Options::default());
        assert_eq!(edited.unwrap(), format!("{text}\npreset p: a = 1"));
    }
}
