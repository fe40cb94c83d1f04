//! Mipmaps: ever smaller copies of a texture, for drawing it at a distance.
//!
//! Averaging blurs a cut-out's alpha, and thin parts such as needles would then vanish. So each level's
//! alpha is scaled until as much of it is kept as of the whole texture (Castaño 2010).

use std::borrow::Cow;

use glam::{UVec2, Vec4};

use crate::geometry::{CUT_OFF, Texels};

/// No level of a cut-out is made from one with fewer texels than this, as it could not hold the outline.
const LEAST_OUTLINE: u32 = 256;

/// A transparent texel weighs this much in a mean of colours, where an opaque one weighs 1.
const LEAST_WEIGHT: f32 = 1e-3;

pub struct Level<'a> {
    pub size: UVec2,
    pub texels: Cow<'a, [[u8; 4]]>,
}

pub fn of_colors(texels: &Texels) -> Vec<Level<'_>> {
    let is_cut_out = texels.coverage < 1.0;
    let weighted = |texel: [u8; 4]| {
        Texels::linear(texel).extend(1.0) * (f32::from(texel[3]) / 255.0).max(LEAST_WEIGHT)
    };
    let encoded = |mean: Vec4| Texels::encoded((mean / mean.w).with_w(mean.w));
    let least = if is_cut_out { LEAST_OUTLINE } else { 2 };
    let mut levels = halvings(texels.size, &texels.colors, least, weighted, encoded);
    for level in levels[1..].iter_mut().filter(|_| is_cut_out) {
        keep_coverage(level.texels.to_mut(), texels.coverage);
    }
    levels
}

pub fn of_normals(texels: &Texels) -> Option<Vec<Level<'_>>> {
    let decoded = |texel: [u8; 4]| Vec4::from(texel.map(f32::from));
    let encoded = |mean: Vec4| (mean + 0.5).to_array().map(|part| part as u8);
    (!texels.normals.is_empty())
        .then(|| halvings(texels.size, &texels.normals, 2, decoded, encoded))
}

/// Returns an image, and then halves it for as long as it has at least `least` texels.
fn halvings(
    size: UVec2,
    texels: &[[u8; 4]],
    least: u32,
    decode: impl Fn([u8; 4]) -> Vec4,
    encode: impl Fn(Vec4) -> [u8; 4],
) -> Vec<Level<'_>> {
    let halved = |Level { size, texels }: &Level| {
        let half = (size / 2).max(UVec2::ONE);
        // Along an odd side, one texel is the mean of three.
        let [columns, rows] = [0, 1].map(|axis| -> Vec<_> {
            let start = |index: u32| (index * size[axis] / half[axis]) as usize;
            (0..half[axis]).map(|index| start(index)..start(index + 1)).collect()
        });
        let mut means = Vec::with_capacity(half.element_product() as usize);
        for rows in rows {
            means.extend(columns.iter().map(|columns| {
                let row = |row: usize| &texels[row * size.x as usize..][columns.clone()];
                let sum: Vec4 = rows.clone().flat_map(row).map(|&texel| decode(texel)).sum();
                encode(sum / (rows.len() * columns.len()) as f32)
            }));
        }
        Level { size: half, texels: means.into() }
    };
    let whole = Level { size, texels: texels.into() };
    let next = |level: &Level| (level.size.element_product() >= least).then(|| halved(level));
    std::iter::successors(Some(whole), next).collect()
}

/// Scales alpha so that this share of the texels is kept.
fn keep_coverage(texels: &mut [[u8; 4]], coverage: f32) {
    let mut alphas: Vec<u8> = texels.iter().map(|texel| texel[3]).collect();
    let cut = (((1.0 - coverage) * alphas.len() as f32) as usize).min(alphas.len() - 1);
    let least_kept = *alphas.select_nth_unstable(cut).1;
    // Where alpha is still nearly all 0 or 255, a slight error of coverage would ask for a huge factor.
    let factor = (f32::from(CUT_OFF) / f32::from(least_kept.max(1))).clamp(0.6, 4.0);
    texels.iter_mut().for_each(|texel| texel[3] = (f32::from(texel[3]) * factor).ceil() as u8);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Material;

    #[test]
    fn every_level_keeps_the_coverage_and_the_mean_colour() {
        for name in ["needles", "maple leaf", "birch bark"] {
            let texture = Material::built_in(name).unwrap().texture.unwrap();
            let whole = texture.texels();
            let levels = of_colors(whole);
            assert!(levels.last().unwrap().texels.len() < LEAST_OUTLINE as usize);
            for Level { size, texels } in levels {
                let level = Texels::new(size, texels.into());
                assert!((level.coverage - whole.coverage).abs() < 0.02, "{name} at {size}");
                assert!(level.mean.abs_diff_eq(whole.mean, 0.04), "{name} at {size}");
            }
        }
    }
}
