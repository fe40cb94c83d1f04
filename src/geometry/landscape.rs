//! Joins specimens into a forest of parts, in which each is stored once however often it stands.

use std::sync::Arc;

use glam::DAffine3;

use super::counts::Counts;
use super::forest::{ForestLayout, PlacedTree};
use super::instances::Instances;
use super::look::{Look, with_darkness};
use super::material::Material;
use super::mesh::OrganMesh;
use super::occlusion::OcclusionVolume;
use super::outline::plane_normal;
use super::parts::{Form, Label, Part, Placement};
use super::plant::Geometry;
use super::specimen::Specimen;
use super::stand::{Planting, Stand};
use super::stem_scale::{LIMB_SHARE, StemScale};
use super::surface_samples::SurfaceSamples;
use super::terrain::{Crown, Terrain};
use crate::job::{Fault, Job, map_in_order};

/// Ambient occlusion is baked into each of at most this many specimens.
const MOST_BAKED: usize = 128;

/// The bytes that each placement takes, with its share of the groups and of the list of trees.
const PLACEMENT_BYTES: u64 = 400;

/// The distance over which haze lowers the contrast of a landscape to 1/e, in tree heights.
const HAZE: f64 = 120.0;

impl Geometry {
    /// Returns a forest of parts. The specimens must have the palette of `look`, and the same batches
    /// of organs. The job's memory is what is free beside them.
    pub(crate) fn instanced_forest(
        specimens: Vec<Specimen>,
        stand: Arc<Stand>,
        mut look: Look,
        job: Job,
    ) -> Result<Self, Fault> {
        let counts: Vec<Counts> = specimens.iter().map(|own| own.geometry.counts()).collect();
        let labels = Specimen::labels(&specimens, &look);
        let trees: Vec<PlacedTree> =
            stand.trees.iter().map(|&planting| PlacedTree::new(planting, &specimens)).collect();
        // Each specimen's lists are freed as its parts are made.
        let growth = |Specimen { geometry, .. }: &Specimen| {
            (geometry.listed_shapes() as u64 * Part::SHAPE_BYTES).saturating_sub(geometry.bytes())
        };
        let placements = (trees.len() + stand.cover.tiles.len()) as u64;
        job.reserve(specimens.iter().map(growth).sum::<u64>() + placements * PLACEMENT_BYTES)?;

        let bakes = specimens.len() <= MOST_BAKED;
        let wrapped =
            |mesh: &Arc<OrganMesh>| Arc::new(mesh.recolored(|index| look.wrap(index) as i16));
        let meshes: Arc<[_]> = specimens[0].geometry.meshes().iter().map(wrapped).collect();
        let is_listed: Vec<bool> =
            specimens.iter().map(|own| own.geometry.instances.is_none()).collect();
        // Specimens that are parts already have one list of texture coordinates between them.
        let shared = specimens.iter().find_map(|own| own.geometry.instances.as_ref());
        let mut uvs = shared.map_or_else(Vec::new, |shared| shared.uvs.to_vec());
        let with_first_uv = |Specimen { geometry, .. }: Specimen| {
            let first = uvs.len();
            if look.has_textures() {
                uvs.extend(&geometry.surfaces.uvs);
            }
            (geometry, first)
        };
        let specimens = specimens.into_iter().map(with_first_uv).collect();
        let parts = map_in_order(specimens, |(geometry, first_uv)| {
            job.check_cancelled().map(|()| geometry.to_part(&look, first_uv, bakes))
        })?;
        let place = |plant: &Planting, label: Label| {
            let (part, _) = parts[plant.specimen as usize].as_ref()?;
            let columns = plant.transform().to_cols_array().map(f64::from);
            let transform = DAffine3::from_cols_array(&columns);
            Some(Placement { part: part.clone(), transform, scale: plant.scale.into(), label })
        };
        let patch = |plants: &Vec<Planting>| {
            let plant = |at: usize| place(&plants[at], Label::Cover(plants[at].specimen));
            Part::of_scattered(plants.iter().map(|plant| plant.root), plant)
        };
        let patches: Vec<_> = stand.cover.patches.iter().map(patch).collect();
        let tiles = &stand.cover.tiles;
        let cover =
            Part::of_scattered(tiles.iter().map(|tile| tile.1.translation.as_vec3()), |at| {
                let (patch, transform) = tiles[at];
                Some(Placement { transform, ..Placement::in_place(patches[patch].clone()?) })
            });
        let wood = Part::of_scattered(stand.trees.iter().map(|tree| tree.root), |at| {
            place(&stand.trees[at], Label::Tree(at as u32))
        });
        let root =
            Part::group(wood.into_iter().chain(cover.clone()).map(Placement::in_place).collect());

        let terrain = stand.hills.map(|hills| {
            let crown = |tree: &PlacedTree| {
                let (part, _) = parts[tree.planting.specimen as usize].as_ref()?;
                let scale = f64::from(tree.planting.scale);
                let center = tree.planting.root;
                let radius = scale * part.level_radius();
                Some(Crown {
                    center: center.as_dvec3(),
                    radius,
                    area: scale * scale * part.totals.area,
                })
            };
            let crowns: Vec<Crown> = trees.iter().filter_map(crown).collect();
            Terrain::new(
                hills,
                &crowns,
                Terrain::colors().map(|color| look.index_with(color, &Material::ground())),
            )
        });
        look.has_baked_shade = bakes || terrain.is_some();
        look.haze = stand.hills.map(|hills| HAZE * hills.tree_height).or(look.haze);

        let mut total = Counts::default();
        counts
            .iter()
            .zip(stand.copies(counts.len()))
            .for_each(|(own, copies)| total.add(own, copies));
        let stems = StemScale::common(parts.iter().flatten().map(|&(_, stems)| stems));
        let instances = root.zip(stems).map(|(root, stems)| Instances {
            root,
            cover,
            meshes,
            uvs: uvs.into(),
            counts: total,
            stems,
        });
        let mut forest = instances.map_or_else(Self::default, Self::of_instances);
        let listed =
            |(part, is_listed): (Option<(Arc<Part>, _)>, bool)| Some(part.filter(|_| is_listed)?.0);
        let parts = parts.into_iter().zip(is_listed).map(listed).collect();
        forest.forest = Some(ForestLayout { trees, stand, counts, labels, parts, terrain }.into());
        forest.look = look;
        Ok(forest)
    }

    /// Returns the land under a landscape that has no parts, whose crowns are known only by their boxes.
    pub(crate) fn rough_terrain(&self) -> Option<Terrain> {
        let hills = self.forest.as_ref()?.stand.hills?;
        let crown = |&PlacedTree { extent, .. }: &PlacedTree| {
            let radius = 0.4 * f64::from(extent.size().x.max(extent.size().z));
            Crown { center: extent.center().as_dvec3(), radius, area: 2.0 * radius * radius }
        };
        let crowns: Vec<Crown> = self.trees().iter().map(crown).collect();
        Some(Terrain::new(hills, &crowns, Default::default()))
    }

    /// Returns its shapes as a part, with their colours wrapped into the palette, and darkened by
    /// ambient occlusion if it `bakes`. Its texture coordinates are listed from `first_uv` on. Returns
    /// `None` if it is empty.
    fn to_part(&self, look: &Look, first_uv: usize, bakes: bool) -> Option<(Arc<Part>, StemScale)> {
        if let Some(instances) = &self.instances {
            return Some((instances.root.clone(), instances.stems));
        }
        let meshes = self.meshes();
        let is_shaded = bakes && plane_normal(&self.outline()).is_none();
        let samples = if is_shaded { SurfaceSamples::of(self) } else { SurfaceSamples::default() };
        let occlusion = OcclusionVolume::new(&samples, self.extent());
        let shaded = |(form, index): (Form, u32)| {
            let light = occlusion.visibility_at(form.center(&meshes));
            let color = |color: i16| with_darkness(look.wrap(color.into()) as i16, 1.0 - light);
            let is_mapped = matches!(form, Form::Triangle(own) if look.material(own.color.into(), None).texture.is_some())
                && (index as usize) < self.surfaces.uvs.len();
            let form = if is_mapped { form.mapped(first_uv + index as usize) } else { form };
            (form.recolored(color), index)
        };
        let shapes: Vec<_> =
            Form::all(self.segments(), self.spheres(), &self.surfaces).map(shaded).collect();
        // As in a preview of listed shapes, a stem counts for the crown that it bears, so trunks stay whole.
        let pipe = |form: &Form| match form {
            Form::Segment(stem) => f64::from(stem.width()).powi(4),
            _ => 0.0,
        };
        let sum =
            |term: &dyn Fn(&Form) -> f64| shapes.iter().map(|(form, _)| term(form)).sum::<f64>();
        let borne = LIMB_SHARE * sum(&|form| form.totals(&meshes).size) / sum(&pipe).max(1e-200);
        let part = Part::of_many_shapes(&shapes, &meshes, |form| borne * pipe(form))?;
        Some((part, StemScale::of(self)))
    }
}
