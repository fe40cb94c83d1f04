//! Opens a hierarchy of parts from front to back, until each part left is a small patch of the picture.

use std::collections::BinaryHeap;
use std::f64::consts::{FRAC_PI_4, PI};
use std::ptr;

use glam::DVec2;

use super::lens::{Disc, Lens};
use super::occlusion::Occlusion;
use crate::expr::RandomKey;
use crate::geometry::{Instances, Label, Posed, Ranked, StemScale};

/// The greatest radius of a patch, and the spacing of the occlusion grid, as shares of the
/// picture's height.
const PATCH_RADIUS: f64 = 1.0 / 22.0;
const GRID: f64 = 1.0 / 64.0;

/// That radius doubles each time this many more parts have been opened, which bounds the work.
const OPENED_PER_DOUBLING: f64 = 2500.0;

/// A patch's ink covers the ellipse around it at most this often, since more would show nothing more.
const MOST_LAYERS: f64 = 2.2;

/// A patch that is partly hidden gets fewer layers and fewer samples, down to this share.
const LEAST_EXPOSURE: f64 = 0.2;

/// A patch has at most this many samples for each of its pixels, and they fill it at most this often.
const SAMPLES_PER_PIXEL: f64 = 6.0;
const MOST_FILL: f64 = 64.0;

/// Many shapes whose mean area is this share of their part's radius squared lie on top of one another.
/// Opening such a part would make no patch smaller.
const PILE: f64 = 0.3;

/// A tree of a forest, or a plant of its ground cover, in the cut's frame.
pub type Tree<'a> = (Label, Posed<'a>);

/// The share of its area that the LOD proxies of ground cover keep.
const FAR_COVER: f64 = 0.3;

/// One occurrence of a part, in the cut's frame.
pub struct Patch<'a> {
    pub posed: Posed<'a>,
    /// Depends only on the way to it from the root, so its samples stay the same as the view moves.
    pub key: RandomKey,
    pub disc: Disc,
    /// The index of the [`Tree`] that it is part of, unless it holds several.
    pub tree: Option<usize>,
    /// The width that its segments would be widened to, or 0 if they would not be.
    pub hairline: f64,
    /// The pixels that its shapes cover, lessened as far as it is hidden.
    pub ink: f64,
    /// The share of its shapes' area that their LOD proxies need to cover.
    pub coverage: f64,
    most_samples: f64,
}

impl Patch<'_> {
    /// At most how many samples it has, if each stands for this much ink.
    pub fn samples(&self, ink: f64) -> f64 {
        (self.ink / ink).min(self.most_samples)
    }

    /// The number of samples to ask for, or infinity to ask for every shape.
    pub fn quota(&self, ink: f64) -> f64 {
        let samples = self.samples(ink);
        if samples >= self.posed.part.totals.count { f64::INFINITY } else { samples }
    }
}

/// Returns the patches that can be seen, with neighbours in the picture next to each other, and
/// their trees. `stems` is in the cut's unit. The more `thinning` there will be, the larger the patches are.
pub fn find<'a>(
    plant: &'a Instances,
    lens: &Lens,
    stems: StemScale,
    thinning: f64,
) -> (Vec<Patch<'a>>, Vec<Tree<'a>>) {
    let root = Posed { part: &plant.root, transform: lens.to_cut, scale: lens.to_cut.x_axis.x };
    let mut occlusion = Occlusion::new(lens.size(), (GRID * lens.height).max(4.0));
    // Parts that are in view, the one that comes nearest first. The heap holds their indices.
    let mut seen = Vec::new();
    let mut open = BinaryHeap::new();
    let see = |(label, posed): Tree<'a>,
               key: RandomKey,
               (is_cover, tree): (bool, _),
               seen: &mut Vec<_>| {
        let disc = lens.disc(posed.center(), posed.reach())?;
        let is_cover =
            is_cover || plant.cover.as_deref().is_some_and(|cover| ptr::eq(cover, posed.part));
        seen.push((label, posed, key, disc, is_cover, tree));
        Some(Ranked(posed.scale * posed.part.radius - disc.depth, seen.len() - 1))
    };
    open.extend(see((Label::None, root), RandomKey::default(), (false, None), &mut seen));
    let mut patches = Vec::new();
    let mut trees = Vec::new();
    let mut largest = PATCH_RADIUS * lens.height * thinning.powf(0.22);
    let growth = (thinning.powf(0.4) / OPENED_PER_DOUBLING).exp2();
    while let Some(Ranked(nearness, index)) = open.pop() {
        let (label, posed, key, disc, is_cover, mut tree) = seen[index];
        occlusion.pass(-nearness);
        let half = lens.half_size(&posed, disc);
        if occlusion.hides(disc, half) {
            continue;
        }
        if let Label::Tree(_) | Label::Cover(_) = label {
            tree = Some(trees.len());
            trees.push((label, posed));
        }
        let radius = posed.scale * posed.part.radius * disc.magnification;
        let totals = posed.part.totals;
        let is_pile = totals.count > MOST_FILL
            && totals.area > PILE * totals.count * posed.part.radius.powi(2);
        if posed.part.is_group() && radius > largest && !is_pile {
            largest *= growth;
            for (child, index) in posed.children().zip(0..) {
                open.extend(see(child, key.with(index), (is_cover, tree), &mut seen));
            }
            continue;
        }
        let exposure = occlusion.transmittance(disc, half).sqrt().max(LEAST_EXPOSURE);
        let mut patch = Patch::new(posed, key, disc, half, exposure, lens, stems);
        occlusion.add(disc, half, patch.ink);
        patch.ink *= exposure;
        patch.tree = tree;
        // The ground stands in well for its cover, which is thinned more than it is enlarged.
        if is_cover {
            patch.coverage *= FAR_COVER / thinning.powf(0.5);
            patch.ink /= thinning.powf(0.25);
        }
        patches.push(patch);
    }
    patches.sort_by_cached_key(|patch| neighbourhood(patch.disc, lens));
    (patches, trees)
}

/// Returns a key that orders discs by half octaves of distance, and then along a Morton curve.
fn neighbourhood(disc: Disc, lens: &Lens) -> (i32, u32) {
    let [x, y] = (disc.center / lens.height * 32.0).to_array().map(|at| u32::from(at as u8));
    let morton = (0..8).map(|bit| (x >> bit & 1 | (y >> bit & 1) << 1) << (2 * bit)).sum();
    ((-2.0 * (disc.magnification / lens.height).log2() + 0.5).floor() as i32, morton)
}

impl<'a> Patch<'a> {
    /// `half` is half its size in pixels. `exposure` is from 0 to 1, and is less the more the patch is hidden.
    fn new(
        posed: Posed<'a>,
        key: RandomKey,
        disc: Disc,
        half: DVec2,
        exposure: f64,
        lens: &Lens,
        stems: StemScale,
    ) -> Self {
        let totals = posed.part.totals;
        let scale = posed.scale * disc.magnification;
        let width =
            if totals.length > 0.0 { totals.stem_area / totals.length / FRAC_PI_4 } else { 0.0 };
        let width = (width * posed.scale) as f32;
        let drawn = stems.drawn_width(width, (lens.line / disc.magnification) as f32);
        let widening = f64::from(drawn - width) * disc.magnification;
        let area = totals.area * scale * scale;
        let ink = area
            + FRAC_PI_4 * widening * (totals.length * scale + totals.count.min(1.0) * widening);

        let line = lens.line.min(widening);
        let pixels = PI * (posed.part.radius * scale + 0.5 * line).powi(2);
        let covered = PI * (half + 0.5 * line).element_product();
        let by_fill = MOST_FILL * covered * totals.count / area.max(f64::MIN_POSITIVE);
        let most_samples = (SAMPLES_PER_PIXEL * pixels).min(by_fill).max(4.0).min(totals.count);
        let coverage = (MOST_LAYERS * exposure * covered / ink.max(f64::MIN_POSITIVE)).min(1.0);
        let hairline = if drawn > width { drawn.into() } else { 0.0 };
        Self {
            posed,
            key,
            disc,
            tree: None,
            hairline,
            ink: (ink * coverage).min(MOST_LAYERS * lens.pixels),
            coverage,
            most_samples,
        }
    }
}
