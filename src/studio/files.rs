//! Writes a single plant to a file: a picture, a mesh, a drawing or a table.

use std::path::Path;

use super::spec::OutputSpec;
use crate::export::file::Output;
use crate::export::save::extension;
use crate::export::{self, Detail, MeshOptions, SaveOptions};
use crate::job::Progress;
use crate::plant::{Growth, Purpose};
use crate::render::GpuGeometry;
use crate::{Geometry, Options, Renderer, Result};

/// The extensions that [`OutputSpec::export`] knows.
pub const FORMATS: [&str; 5] = ["csv", "glb", "obj", "svg", "xlsx"];

pub fn write_text(path: &Path, text: &str) -> Result<()> {
    Output::create(path)?.write(|out| out.write_all(text.as_bytes()))
}

impl OutputSpec {
    /// The options that list as many of the plant's shapes as a file needs.
    pub fn listing(&self, mesh: MeshOptions) -> Options {
        Options { lists_copies: !mesh.places_copies(), ..self.options.clone().instanced(false) }
    }

    /// Grows the plant with the options of [`listing`](Self::listing).
    pub fn listed_geometry(&self, mesh: MeshOptions, progress: &Progress) -> Result<Geometry> {
        let growth = Growth::new(&self.scene, &self.listing(mesh))?;
        growth.grow(Purpose::Geometry, progress)?.geometry_with(progress)
    }

    /// Writes a file in the format of its extension. Calls `geometry` only after the file has been
    /// opened, so that a bad path fails before any growth.
    pub fn export(
        &self,
        path: &Path,
        detail: Detail,
        mesh: MeshOptions,
        geometry: impl FnOnce() -> Result<Geometry>,
        progress: &Progress,
    ) -> Result<()> {
        let title = self.scene.title();
        if extension(path) == "xlsx" {
            mesh.check("xlsx")?;
            let output = Output::create(path)?;
            let walks = self.walks(progress)?;
            return output.write(|out| {
                export::xlsx::write(&walks, title, self.options.max_memory, out, progress)
            });
        }
        let options = SaveOptions::default()
            .detail(detail)
            .mesh(mesh)
            .picture(self.picture)
            .title(title)
            .max_memory(self.options.max_memory);
        export::save::write(geometry, path, &options, progress)
    }

    /// Draws the picture, and writes it with a record of how to make it again.
    pub fn write_png(
        &self,
        renderer: &Renderer,
        model: &GpuGeometry,
        output: Output,
        progress: &Progress,
    ) -> Result<()> {
        let view = self.picture.view(&model.framing);
        let image = renderer.render_to_image(model, &view, progress)?;
        let metadata =
            Self { picture: self.picture.seen_by(view.camera), ..self.clone() }.metadata(None)?;
        progress.begin("writing", 1);
        output.write(|out| export::png::write(&image, &metadata, out))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Origin;
    use crate::{Picture, Scene};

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
            let made = spec.export(
                &path,
                Detail::Low,
                MeshOptions::default(),
                || Ok(geometry.clone()),
                &stopped,
            );
            assert!(made.is_err(), "{format}");
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
