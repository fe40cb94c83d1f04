//! The limbs of a tree, or of all the trees of a forest.

use std::borrow::Cow;
use std::f32::consts::TAU;
use std::ops::{Deref, Range};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::axis::Axis;
use super::bark::Bark;
use super::chains::{Chain, chains, step_of};
use super::limb::{Fineness, Limb};
use super::rings;
use super::setting::Setting;
use crate::expr::RandomKey;
use crate::geometry::look::Look;
use crate::geometry::mesh::IndexedMesh;
use crate::geometry::plant::Geometry;
use crate::geometry::shapes::Segment;

/// How far a foot goes into level ground, and into hills, in radii.
const FOOT_DEPTHS: [f32; 2] = [0.1, 2.0];

/// A limb stands on the ground if the sine of its slope is at least this.
const UPRIGHT: f32 = 0.6;

/// At its base, a limb with bark is at most this share as wide as its parent, so that it starts inside.
const WIDEST_BASE: f32 = 0.86;

/// A collar lands on at most this many of the wider limbs that leave the same point.
const MOST_ELDERS: usize = 3;

/// Limbs, each after its parent. A segment is in one of them, unless another segment hides it.
#[derive(Clone, Debug, Default)]
pub struct Limbs(Vec<Limb>);

/// Where a segment ends: on which limb, after how many others, and how far along it.
#[derive(Clone, Copy, Default)]
struct SegmentEnd {
    limb: u32,
    place: u32,
    along: f32,
}

impl Deref for Limbs {
    type Target = [Limb];

    fn deref(&self) -> &[Limb] {
        &self.0
    }
}

impl Limbs {
    /// About the most memory that finding limbs takes for each segment.
    pub const SEGMENT_BYTES: u64 = 280;

    /// Finds the limbs among some of the segments that a geometry lists. Each is widened to at least
    /// `least_width`, as a share of the radius of its own tree.
    pub fn among(geometry: &Geometry, segments: Range<usize>, least_width: f32) -> Self {
        let clipped = |(own, setting): (Range<usize>, Setting)| {
            (own.start.max(segments.start)..own.end.min(segments.end), setting)
        };
        let trees: Vec<_> = Setting::of_trees(geometry, least_width)
            .into_iter()
            .map(clipped)
            .filter(|own| !own.0.is_empty())
            .collect();
        let found = trees.par_iter().map(|(range, setting)| {
            Self::of_tree(&geometry.segments()[range.clone()], &geometry.look, *setting)
        });
        let mut all = Vec::new();
        for (Self(mut limbs), (range, _)) in found.collect::<Vec<_>>().into_iter().zip(&trees) {
            for Limb { segments, parent, elder, .. } in &mut limbs {
                segments.iter_mut().for_each(|index| *index += range.start as u32);
                parent.iter_mut().chain(elder).for_each(|index| *index += all.len());
            }
            if all.is_empty() { all = limbs } else { all.append(&mut limbs) }
        }
        Self(all)
    }

    /// Finds the limbs of one tree, from its segments in the order that they were drawn.
    pub fn of_tree(segments: &[Segment], look: &Look, setting: Setting) -> Self {
        let chains = chains(segments, |segment| look.is_bark(segment.color()));
        let segments = &*swollen(segments, &chains, look);
        let mut ends = vec![SegmentEnd::default(); segments.len()];
        let mut limbs = Self(Vec::with_capacity(chains.len()));
        for chain in chains {
            let mut along = 0.0;
            for (place, &index) in (0..).zip(&chain.segments) {
                along += step_of(&segments[index as usize]).length();
                ends[index as usize] = SegmentEnd { limb: limbs.len() as u32, place, along };
            }
            let fork = chain.parent.map(|parent| ends[parent as usize]);
            let limb = limbs.limb(chain, fork, segments, look, setting);
            limbs.0.push(limb);
        }
        limbs.find_elders();
        // A plant whose roots are drawn does not end at the ground.
        let mut bases =
            limbs.iter().filter(|limb| limb.parent.is_none()).map(|own| own.axis.knots[0]);
        if bases.any(|base| base.center.y <= setting.ground && base.heading.y < -UPRIGHT) {
            limbs.0.iter_mut().for_each(|limb| limb.foot = None);
        }
        limbs
    }

    /// Makes a limb of a chain, which may grow from one of these.
    fn limb(
        &self,
        chain: Chain,
        fork: Option<SegmentEnd>,
        segments: &[Segment],
        look: &Look,
        setting: Setting,
    ) -> Limb {
        let own = || chain.segments.iter().map(|&index| &segments[index as usize]);
        let first = &segments[chain.segments[0] as usize];
        let has_bark = look.is_bark(first.color());
        let mut axis = Axis::through(own(), 0.5 * setting.least_width, has_bark);
        let is_bark = has_bark && axis.knots.len() > 1;
        let index = fork.map(|fork| fork.limb as usize);
        let SegmentEnd { place, along: fork, .. } = fork.unwrap_or_default();
        let parent = index.map(|index| &self[index]);

        // The seam is at the back of a trunk, and on the side of a branch that faces along its parent.
        let mut front = Vec3::Z;
        if let Some(parent) = parent.filter(|parent| parent.is_bark && is_bark) {
            let host = parent.axis.at(fork);
            let base = &mut axis.knots[0];
            base.radius = base.radius.min(WIDEST_BASE * host.radius);
            base.center = base.center.lerp(host.center, base.radius / host.radius);
            front = -host.heading;
        }
        let material = look.material(first.color(), None);
        let girth = TAU * axis.knots[0].radius / setting.scale;
        let image_size = setting.scale
            * Vec2::new(material.size.unwrap_or(girth), material.repeats(girth).y.recip());
        axis.lay_out(front);
        if material.size.is_some() {
            axis.wrap(image_size.x);
        }

        let base = axis.knots[0];
        let is_standing =
            (base.center.y - setting.ground).abs() < 0.5 * base.radius && base.heading.y > UPRIGHT;
        Limb {
            parent: index,
            order: parent.map_or(0, |parent| parent.order + 1),
            distance: parent.map_or(0.0, |parent| parent.distance + fork),
            key: parent.map_or(RandomKey::default(), |parent| parent.key.with(place.into())),
            foot: (is_bark && is_standing && parent.is_none())
                .then_some(FOOT_DEPTHS[usize::from(setting.is_on_hills)]),
            segments: chain.segments,
            elder: None,
            fork,
            is_bark,
            axis,
            image_size,
        }
    }

    fn find_elders(&mut self) {
        let fork = |index: usize| (self[index].parent, self[index].fork.to_bits());
        let radius = |index: usize| self[index].axis.knots[0].radius;
        let is_branch = |&index: &usize| self[index].is_bark && self[index].parent.is_some();
        let mut order: Vec<usize> = (0..self.len()).filter(is_branch).collect();
        order.sort_by(|&a, &b| fork(a).cmp(&fork(b)).then(radius(b).total_cmp(&radius(a))));
        let pairs = order.windows(2).filter(|pair| fork(pair[0]) == fork(pair[1]));
        for pair in pairs.collect::<Vec<_>>() {
            self.0[pair[1]].elder = Some(pair[0]);
        }
    }

    /// Meshes one limb. The tube is empty if the limb is too thin, or has no width.
    pub fn tube(&self, index: usize, fineness: Fineness) -> IndexedMesh {
        let limb = &self[index];
        if !limb.is_bark {
            return rings::mitred(limb, fineness).unwrap_or_default();
        }
        let parent = limb.parent.map(|parent| &self[parent]).filter(|parent| parent.is_bark);
        let elders = std::iter::successors(limb.elder, |&elder| self[elder].elder);
        let elders = elders.take(MOST_ELDERS).map(|elder| (&self[elder], 0.0));
        let hosts = parent.map(|parent| (parent, limb.fork)).into_iter().chain(elders);
        let hosts = hosts.map(|(host, near)| (Bark::new(host, 1.0), near)).collect();
        rings::smooth(limb, hosts, fineness).unwrap_or_default()
    }
}

/// Returns the segments with less taper below each fork of bark, which would otherwise have a waist. By the
/// pipe model, a stem's cross-section there is the sum of those that it bears.
fn swollen<'a>(segments: &'a [Segment], chains: &[Chain], look: &Look) -> Cow<'a, [Segment]> {
    let mut swollen = Cow::Borrowed(segments);
    for chain in chains {
        let parent = chain.parent.map(|parent| parent as usize);
        if let Some(parent) = parent.filter(|&parent| look.is_bark(segments[parent].color())) {
            let parent = &mut swollen.to_mut()[parent];
            let borne = parent.end_width().hypot(segments[chain.segments[0] as usize].width());
            parent.taper_to(borne.min(parent.width()).max(parent.end_width()));
        }
    }
    swollen
}
