//! Finds the text labels of a plant or a forest.

use glam::Vec3;

use super::forest::PlacedTree;
use super::plant::Geometry;
use super::shapes::TextLabel;
use crate::limits;

impl Geometry {
    /// Its labels, each with where it stands, up to their limit. Of a forest, they are those of the
    /// trees that are `wanted`.
    pub(crate) fn text_labels(
        &self,
        wanted: impl Fn(&PlacedTree) -> bool,
    ) -> impl Iterator<Item = (Vec3, &TextLabel)> {
        let specimens = self.forest.as_ref().map_or(&[][..], |forest| &forest.labels);
        let trees = if specimens.is_empty() { &[] } else { self.trees() };
        let of_trees = trees.iter().filter(move |tree| wanted(tree)).flat_map(|tree| {
            let transform = tree.planting.transform();
            let labels = specimens[tree.planting.specimen as usize].iter();
            labels.map(move |label| (transform.transform_point3(label.position), label))
        });
        let own = self.surfaces.labels.iter().map(|label| (label.position, label));
        own.chain(of_trees).take(limits::TEXT_LABELS)
    }

    /// Whether it has neither shapes nor labels.
    pub(crate) fn is_blank(&self) -> bool {
        self.is_empty() && self.text_labels(|_| true).next().is_none()
    }
}
