//! What may be asked of a mesh beyond its detail, and which formats can hold it.

use crate::error::{Error, Result};
use crate::limits;
use crate::syntax::Diagnostic;

/// How a glTF or OBJ file is made ready for a game. The default changes nothing.
///
/// ```no_run
/// use arbora::export::{self, MeshOptions, SaveOptions};
/// use arbora::{Options, Scene};
///
/// let tree = Scene::built_in("birch")?.grow(&Options::default())?.geometry()?;
/// let mesh = MeshOptions::default().triangles(20_000).lods(3).height(14.0);
/// export::save(&tree, "birch.glb", &SaveOptions::default().mesh(mesh))?;
/// # Ok::<(), arbora::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeshOptions {
    pub(crate) triangles: Option<u64>,
    pub(crate) lods: u32,
    pub(crate) instances: Option<Instancing>,
    pub(crate) height: Option<f64>,
    pub(crate) has_wind_weights: bool,
}

/// What a glTF file stores once and places many times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Instancing {
    /// The copies of a forest's variants, which every program reads
    Trees,
    /// Those, and organs, which need the extension `EXT_mesh_gpu_instancing`
    All,
}

impl Default for MeshOptions {
    fn default() -> Self {
        Self { triangles: None, lods: 1, instances: None, height: None, has_wind_weights: false }
    }
}

impl MeshOptions {
    /// The most triangles to draw. Limbs get fewer sides, and twigs and leaves become cards.
    pub fn triangles(self, most: u64) -> Self {
        Self { triangles: Some(most), ..self }
    }

    /// The number of levels of detail in a glTF file, from 1 to 8. Each has a quarter of the
    /// triangles of the one before.
    pub fn lods(self, lods: u32) -> Self {
        Self { lods, ..self }
    }

    /// Stores what repeats only once, in a glTF file.
    pub fn instances(self, instancing: Instancing) -> Self {
        Self { instances: Some(instancing), ..self }
    }

    /// Scales the plant, or the tallest tree of a forest, to this height in metres.
    pub fn height(self, metres: f64) -> Self {
        Self { height: Some(metres), ..self }
    }

    /// Whether each vertex of a glTF file says how it sways, in `TEXCOORD_1` and `TEXCOORD_2`.
    pub fn wind_weights(self, has_wind_weights: bool) -> Self {
        Self { has_wind_weights, ..self }
    }

    /// Whether a forest's copies are placed from its specimens, and so need not be listed.
    pub(crate) fn places_copies(&self) -> bool {
        self.triangles.is_some() || self.instances.is_some()
    }

    /// Returns those of them that a file with this extension can hold.
    pub(crate) fn for_format(self, extension: &str) -> Self {
        match extension {
            "glb" => self,
            "obj" => Self { triangles: self.triangles, height: self.height, ..Self::default() },
            _ => Self::default(),
        }
    }

    /// Refuses values that are out of range, and what a file with this extension cannot hold.
    pub(crate) fn check(&self, extension: &str) -> Result<()> {
        if !(1..=limits::LODS).contains(&self.lods) {
            let hint = format!("ask for 1 to {}", limits::LODS);
            return Err(Error::new(format!("cannot make {} levels of detail", self.lods), hint));
        }
        if let Some(height) = self.height.filter(|height| !limits::METRES.contains(height)) {
            let hint = format!("ask for {} to {}", limits::METRES.start(), limits::METRES.end());
            return Err(Error::new(format!("cannot make a plant {height} metres high"), hint));
        }
        let held = self.for_format(extension);
        let options = [
            (held.triangles == self.triangles, "a budget of triangles", "--triangles"),
            (held.height == self.height, "a height in metres", "--height"),
            (held.lods == self.lods, "levels of detail", "--lods"),
            (held.instances == self.instances, "instances", "--instances"),
            (held.has_wind_weights == self.has_wind_weights, "wind weights", "--wind-weights"),
        ];
        options.iter().find(|(is_held, ..)| !is_held).map_or(Ok(()), |(_, what, flag)| {
            let error = Diagnostic::error(None, format!(".{extension} files cannot have {what}"))
                .hint("write a .glb file")
                .command_hint(format!("write a .glb file, or leave out {flag}"));
            Err(error.into())
        })
    }
}
