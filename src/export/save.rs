//! Saves geometry to a path, in the format that its extension names.

use std::path::Path;

use super::asset::{Asset, MeshOptions};
use super::file::{Batch, Output};
use super::{csv, gltf, mtl, obj, svg};
use crate::error::{Error, Result};
use crate::geometry::{Detail, Geometry};
use crate::job::{Job, Progress};
use crate::limits;
use crate::picture::Picture;

/// The settings of [`save`]. Each format ignores those that mean nothing to it, apart from
/// [`mesh`](Self::mesh).
#[derive(Clone, Debug)]
pub struct SaveOptions {
    detail: Detail,
    mesh: MeshOptions,
    picture: Picture,
    title: String,
    max_memory: u64,
}

impl Default for SaveOptions {
    fn default() -> Self {
        Self {
            detail: Detail::default(),
            mesh: MeshOptions::default(),
            picture: Picture::new(1280, 720),
            title: "plant".into(),
            max_memory: limits::DEFAULT_MEMORY,
        }
    }
}

impl SaveOptions {
    /// How finely shapes are cut into triangles. The default is [`Detail::Medium`].
    pub fn detail(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    /// A budget of triangles, levels of detail and the like. Saving fails if the format cannot hold them.
    pub fn mesh(self, mesh: MeshOptions) -> Self {
        Self { mesh, ..self }
    }

    /// The size, camera and style of an SVG. The default is the scene's view at 1280 by 720.
    pub fn picture(self, picture: Picture) -> Self {
        Self { picture, ..self }
    }

    /// The title of an SVG, and the name of a glTF's mesh. The default is `plant`.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The memory limit that the geometry was made under, which writing it keeps to as well.
    pub(crate) fn max_memory(self, max_memory: u64) -> Self {
        Self { max_memory, ..self }
    }
}

/// Saves geometry as `.csv`, `.glb`, `.obj` or `.svg`, as the path's extension says in any letter
/// case. An OBJ file gets an `.mtl` file of the same name beside it, and a PNG for each image.
///
/// # Errors
/// Fails for any other extension, or if the file cannot be written. A file that was already at the
/// path is then left as it was.
pub fn save(geometry: &Geometry, path: impl AsRef<Path>, options: &SaveOptions) -> Result<()> {
    save_with_progress(geometry, path, options, &Progress::default())
}

/// Does the same as [`save`], while another thread may follow or cancel it through `progress`.
pub fn save_with_progress(
    geometry: &Geometry,
    path: impl AsRef<Path>,
    options: &SaveOptions,
    progress: &Progress,
) -> Result<()> {
    write(|| Ok(geometry.clone()), path.as_ref(), options, progress)
}

/// Calls `geometry` only once the files have opened, so that a bad path is refused before any growth.
pub fn write(
    geometry: impl FnOnce() -> Result<Geometry>,
    path: &Path,
    options: &SaveOptions,
    progress: &Progress,
) -> Result<()> {
    let &SaveOptions { detail, mesh, ref picture, ref title, max_memory } = options;
    mesh.check(&extension(path))?;
    let mut output = Output::create(path)?;
    // `Output` passes an `Error` on unchanged.
    let geometry = || geometry().map_err(std::io::Error::other);
    let asset = |geometry: &Geometry, name: &str| {
        let job = Job { memory: max_memory, progress };
        Asset::new(geometry, name, detail, mesh, job).map_err(std::io::Error::other)
    };
    match extension(path).as_str() {
        "csv" => output.write(|out| csv::write(&geometry()?, out, progress)),
        "glb" => {
            let folder = output.folder();
            output.write(|out| gltf::write(&asset(&geometry()?, title)?, &folder, out))
        }
        "svg" => output.write(|out| {
            svg::write(&geometry()?, picture, detail, title, max_memory, out, progress)
        }),
        "obj" => {
            let mtl_path = path.with_extension("mtl");
            let mut mtl = Output::create(&mtl_path)?;
            let name = mtl_path.file_name().unwrap_or_default().to_string_lossy();
            let (swatches, materials) = output.fill(|out| {
                let asset = asset(&geometry()?, "plant")?;
                Ok((obj::write(&asset, &name, out)?, asset.materials))
            })?;
            let mut images = Batch::beside(&mtl_path)?;
            let text = mtl::with_images(&materials, &swatches, &mtl_path, &mut images)?;
            mtl.fill(|out| out.write_all(text.as_bytes()))?;
            images.commit()?;
            mtl.commit()?;
            output.commit()
        }
        _ => Err(Error::new(
            format!("cannot tell the format of {} from its extension", path.display()),
            "end the name with .csv, .glb, .obj or .svg",
        )),
    }
}

/// The extension of a path, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
