//! Textures and back colours that the turtle sets, apart from its colour.
//!
//! A shape has room for one palette index only. So while the turtle draws, each combination that it meets
//! gets a number past the palette. Once a plant is drawn, those that it uses become ordinary palette
//! entries with materials.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;

use crate::geometry::{Geometry, Look, Material};
use crate::limits::PALETTE_COLORS;

/// The number of combinations that a shape's colour can tell apart. Any more are drawn plain.
const MOST_PAINTS: usize = (1 << 15) - PALETTE_COLORS;

/// What the turtle lays over its colour. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Paint {
    /// An index into the library's textures.
    pub texture: Option<u16>,
    /// The palette index of the back of a surface.
    pub back: Option<i16>,
    /// Whether the texture is on a segment, which shows one only as bark.
    pub is_bark: bool,
}

/// The colours with paints that have been drawn so far. Their order depends on the threads, and
/// so decides nothing.
#[derive(Debug, Default)]
pub struct Paints(Mutex<IndexSet<(i16, Paint)>>);

impl Paints {
    fn lock(&self) -> MutexGuard<'_, IndexSet<(i16, Paint)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns what a shape holds in place of a palette index, if it has this colour and paint.
    pub fn number(&self, color: i16, paint: Paint) -> i16 {
        let color = color.rem_euclid(PALETTE_COLORS as i16);
        if paint == Paint::default() {
            return color;
        }
        let mut known = self.lock();
        if known.len() < MOST_PAINTS {
            known.insert((color, paint));
        }
        known.get_index_of(&(color, paint)).map_or(color, |index| (PALETTE_COLORS + index) as i16)
    }

    /// Gives the trees palette indices in place of the numbers of paints.
    pub fn apply(&self, textures: &[Material], trees: &mut [Geometry], look: &mut Look) {
        let plain = look.clone();
        let unpainted = (0..PALETTE_COLORS as i16).map(|color| (color, Paint::default()));
        let meanings: Vec<(usize, Paint)> = (unpainted.chain(self.lock().iter().copied()))
            .map(|(color, paint)| (plain.wrap(color.into()), paint))
            .collect();
        let slot = |number: i32| number as usize % meanings.len();
        let material = |(color, paint): (usize, Paint)| {
            let texture = paint.texture.map(|at| &textures[usize::from(at)]);
            let back = paint.back.map(|index| plain.palette[plain.wrap(index.into())]);
            let back_color = back.filter(|&back| back != plain.palette[color]);
            let texture = texture.cloned().unwrap_or_default();
            Material { back_color, is_bark: paint.is_bark && texture.texture.is_some(), ..texture }
        };

        // A segment's index is in tables too, so where it can, its paint goes on its own entry.
        let segments = trees.iter().flat_map(Geometry::segments);
        let of_stems: BTreeSet<_> = segments.map(|stem| meanings[slot(stem.color())]).collect();
        for &(color, paint) in of_stems.iter().rev() {
            look.materials.resize(look.materials.len().max(color + 1), Material::default());
            look.materials[color] = material((color, paint));
        }

        let is_used: Vec<AtomicBool> = meanings.iter().map(|_| false.into()).collect();
        for tree in trees.iter_mut() {
            tree.recolor(|number| {
                is_used[slot(number)].store(true, Relaxed);
                slot(number) as i16
            });
        }
        let mut used: Vec<usize> =
            (0..meanings.len()).filter(|&at| is_used[at].load(Relaxed)).collect();
        used.sort_by_key(|&at| meanings[at]);
        let mut entries = vec![0; meanings.len()];
        for at in used {
            let (color, _) = meanings[at];
            let material = material(meanings[at]);
            let is_in_place = look.material(color as i32, None) == material;
            entries[at] = if is_in_place {
                color as i16
            } else {
                look.index_with(plain.palette[color], &material)
            };
        }
        trees.iter_mut().for_each(|tree| tree.recolor(|number| entries[number as usize]));
    }
}
