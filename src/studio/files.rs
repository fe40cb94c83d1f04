//! Writes a single plant to a file: a picture, a mesh, a drawing or a table.

use std::path::Path;

use super::spec::OutputSpec;
use crate::export::file::Output;
use crate::export::{self, Detail};
use crate::job::Progress;
use crate::render::Model;
use crate::{Geometry, Renderer, Result};

/// The extensions that [`OutputSpec::export`] knows.
pub const FORMATS: [&str; 5] = ["csv", "glb", "obj", "svg", "xlsx"];

/// Returns the extension of a path, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn write_text(path: &Path, text: &str) -> Result<()> {
    Output::create(path)?.write(|out| out.write_all(text.as_bytes()))
}

impl OutputSpec {
    /// Writes a file in the format of its extension. Calls `geometry` only after the file has been
    /// opened, so that a bad path fails before any growth.
    pub fn export(
        &self,
        path: &Path,
        detail: Detail,
        geometry: impl FnOnce() -> Result<Geometry>,
        progress: &Progress,
    ) -> Result<()> {
        let mut output = Output::create(path)?;
        let title = self.scene.title();
        match extension(path).as_str() {
            "xlsx" => {
                let walks = self.walks(progress)?;
                output.write(|out| export::xlsx::write(&walks, title, out, progress))
            }
            "obj" => {
                let library = path.with_extension("mtl");
                let materials = Output::create(&library)?;
                let geometry = geometry()?;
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
    pub fn write_png(
        &self,
        renderer: &Renderer,
        model: &Model,
        output: Output,
        progress: &Progress,
    ) -> Result<()> {
        let shot = self.picture.shot(&model.framing);
        let image = renderer.photograph(model, &shot, progress)?;
        let metadata =
            Self { picture: self.picture.seen_by(shot.camera), ..self.clone() }.metadata(None)?;
        progress.begin("writing", 1);
        output.write(|out| export::png::write(&image, &metadata, out))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Origin;
    use crate::{Options, Picture, Scene};

    #[test]
    fn a_stopped_export_leaves_no_file() {
        let scene = Scene::built_in("koch").unwrap();
        let options = Options::default().step(2);
        let geometry = scene.grow(&options).unwrap().geometry().unwrap();
        let origin = Origin::built_in("koch").unwrap();
        let spec = OutputSpec { origin, scene, options, picture: Picture::new(64, 64) };
        let folder = tempfile::tempdir().unwrap();
        let stopped = Progress::default();
        stopped.cancel();
        for format in FORMATS {
            let path = folder.path().join("a").with_extension(format);
            let made = spec.export(&path, Detail::Low, || Ok(geometry.clone()), &stopped);
            assert!(made.is_err(), "{format}");
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
