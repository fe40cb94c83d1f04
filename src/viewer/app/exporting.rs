//! Making files and commands of what is shown.

use super::App;
use crate::convert;
use crate::export::file::{Output, safe_stem};
use crate::studio::{Recipe, Sheet};
use crate::viewer::exporter::{Order, Product};
use crate::viewer::theme;

impl App {
    /// Saves the marked individual, or else the one chosen at this step, as a scene in the working folder.
    pub(super) fn save_individual(&mut self) {
        let Some(document) = &self.document else { return };
        let (Some(scene), Some(grown)) = (&document.scene, &document.grown) else { return };
        let earlier = grown
            .moment
            .plant
            .question()
            .and_then(|question| document.options().choices.get(question.number));
        let Some(&candidate) =
            self.viewport.chooser.marked.last().or(earlier.and_then(|choice| choice.first()))
        else {
            return self
                .tell(Ok("First mark an individual, by clicking it with Shift.".to_owned()));
        };
        let stem = format!(
            "{}-step{}-{}",
            safe_stem(&document.draft.origin.stem()),
            grown.moment.plant.step(),
            candidate + 1
        );
        let text = convert::individual(scene, document.options(), &grown.moment.plant, candidate);
        self.exporter.order(Order(
            stem,
            vec!["grow"],
            Box::new(|path, _| {
                text.and_then(|text| {
                    Output::create(path)?.write(|out| out.write_all(text.as_bytes()))
                })
            }),
        ));
    }

    /// What makes the view again.
    fn recipe(&self) -> Option<Recipe> {
        let document = self.document.as_ref()?;
        let grown = document.grown.as_ref()?;
        Some(Recipe {
            origin: document.draft.origin.clone(),
            scene: grown.scene.clone(),
            options: grown.options.clone(),
            picture: self.viewport.picture()?,
        })
    }

    pub(super) fn export(&mut self, product: Product) {
        let grown = self.document.as_ref().and_then(|document| document.grown.as_ref());
        let Some((recipe, grown)) = self.recipe().zip(grown) else { return };
        let name = format!(
            "{} {}",
            recipe.origin.stem(),
            recipe.options.preset.as_deref().unwrap_or_default()
        );
        let stem = match product {
            Product::Sheet(Sheet::Presets) => {
                format!("{}-presets", safe_stem(&recipe.origin.stem()))
            }
            Product::Sheet(Sheet::Steps) => format!("{}-steps", safe_stem(&name)),
            _ => format!("{}-step{}", safe_stem(&name), theme::time(grown.moment.time)),
        };
        self.exporter.order(product.order(
            stem,
            recipe,
            self.renderer.clone(),
            grown.model.clone(),
        ));
    }

    pub(super) fn copy_command(&mut self) {
        let Some(command) = self.recipe().map(|recipe| recipe.command(None)) else { return };
        self.tell(
            command
                .inspect(|command| self.context.copy_text(command.clone()))
                .map(|command| format!("Copied {command}")),
        );
    }
}
