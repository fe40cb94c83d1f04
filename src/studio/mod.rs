//! Whole jobs, from a scene to a file, which both the commands and the viewer's menu ask for.

mod animation;
mod recipe;
mod sheet;
mod spreadsheet;

use std::path::Path;

pub use animation::Motion;
pub use recipe::Recipe;
pub use sheet::Sheet;

use crate::export::file::Output;
use crate::export::{self, Detail};
use crate::job::Progress;
use crate::render::Model;
use crate::{Geometry, Renderer, Result};

/// The extensions that [`Recipe::export`] knows.
pub const FORMATS: [&str; 5] = ["csv", "glb", "obj", "svg", "xlsx"];

/// The extension of a path, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Recipe {
    /// Writes a file in the format of its extension. `geometry` is asked for only once the file is known to open.
    pub fn export(
        &self,
        path: &Path,
        detail: Detail,
        geometry: impl FnOnce() -> Result<Geometry>,
        progress: &Progress,
    ) -> Result<()> {
        let (mut output, title) = (Output::create(path)?, self.scene.title());
        match extension(path).as_str() {
            "xlsx" => {
                let walks = self.walks(progress)?;
                output.write(|out| export::xlsx::write(&walks, title, out, progress))
            }
            "obj" => {
                let library = path.with_extension("mtl");
                let (materials, geometry) = (Output::create(&library)?, geometry()?);
                let name = library.file_name().unwrap_or_default().to_string_lossy();
                let text = output
                    .fill(|out| export::obj::write(&geometry, detail, &name, out, progress))?;
                materials.write(|out| out.write_all(text.as_bytes())).and_then(|()| output.commit())
            }
            format => {
                let geometry = geometry()?;
                output.write(|out| match format {
                    "glb" => export::gltf::write(&geometry, detail, title, out, progress),
                    "svg" => {
                        export::svg::write(&geometry, &self.picture, detail, title, out, progress)
                    }
                    _ => export::csv_with_progress(&geometry, out, progress),
                })
            }
        }
    }

    /// Draws the picture, and writes it with a record of how to make it again.
    pub fn photograph(
        &self,
        renderer: &Renderer,
        model: &Model,
        output: Output,
        progress: &Progress,
    ) -> Result<()> {
        let shot = self.picture.shot(&model.framing);
        let image = renderer.photograph(model, &shot, progress)?;
        let notes =
            Self { picture: self.picture.seen_by(shot.camera), ..self.clone() }.notes(None)?;
        progress.begin("writing", 1);
        output.write(|out| export::png::write(&image, &notes, out))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Origin;
    use crate::{Options, Picture, Scene};

    #[test]
    fn a_stopped_export_leaves_no_file() {
        let (scene, options) = (Scene::built_in("koch").unwrap(), Options::default().step(2));
        let geometry = scene.grow(&options).unwrap().geometry().unwrap();
        let origin = Origin::built_in("koch").unwrap();
        let recipe = Recipe { origin, scene, options, picture: Picture::new(64, 64) };
        let (folder, stopped) = (tempfile::tempdir().unwrap(), Progress::default());
        stopped.cancel();
        for format in FORMATS {
            let path = folder.path().join("a").with_extension(format);
            let made = recipe.export(&path, Detail::Low, || Ok(geometry.clone()), &stopped);
            assert!(made.is_err(), "{format}");
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
