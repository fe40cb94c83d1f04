//! The beams that stand for the sky, and their way down through a grid.

use std::f64::consts::TAU;

use glam::{Mat3, Vec2, Vec3, Vec3Swizzles, Vec4};
use rayon::prelude::*;

use super::lattice::Lattice;
use super::shade::Shade;
use crate::buffer::Buffer;
use crate::environment::sky::Sky;
use crate::job::{Fault, Job};

/// Rings of beams that each bring the same light. A ring has a number of beams, and the share of the
/// light that comes from below it.
const RINGS: [(u32, f64); 2] = [(4, 5.0 / 6.0), (8, 1.0 / 3.0)];

/// No beam gets dimmer than this, since arithmetic on much smaller numbers is slow.
const DIMMEST: f32 = 1e-12;

/// The fewest cells that are worth a thread.
const PARALLEL_CELLS: usize = 1024;

struct Beam {
    /// Where it comes from in the layer above, in cells along x and z. Neither is more than 1.
    slope: Vec2,
    /// The length of its way through a layer, as a multiple of the layer's height.
    stretch: f32,
    /// What it adds to a cell at full strength: its direction and 1, times its share of the light.
    light: Vec4,
}

pub struct Beams {
    /// Turns the world so that light comes from +y, and stretches it until no slope is more than 1.
    pub frame: Mat3,
    beams: Vec<Beam>,
}

impl Beams {
    pub fn of(sky: Sky) -> Self {
        let (turn, directions): (Mat3, Vec<Vec3>) = if let Sky::Sun(sun) = sky {
            let sun = sun.as_vec3();
            let main = sun.abs().max_position();
            let [y, z, x] = [0, 1, 2].map(|next| Vec3::AXES[(main + next) % 3]);
            (Mat3::from_cols(x, y * sun[main].signum(), z).transpose(), vec![sun])
        } else {
            let ring = |(count, below): (u32, f64)| {
                let azimuth = move |beam: u32| TAU * (f64::from(beam) + 0.5) / f64::from(count);
                (0..count).map(move |beam| sky.direction(below, azimuth(beam)).as_vec3())
            };
            (Mat3::IDENTITY, RINGS.into_iter().flat_map(ring).collect())
        };
        let slope = |direction: Vec3| (turn * direction).xz() / (turn * direction).y;
        let steepest =
            directions.iter().map(|&own| slope(own).abs().max_element()).fold(1.0, f32::max);
        let beam = |&direction: &Vec3| Beam {
            slope: slope(direction) / steepest,
            stretch: (turn * direction).y.recip(),
            light: direction.extend(1.0) / directions.len() as f32,
        };
        Self {
            frame: Mat3::from_diagonal(Vec3::new(1.0, steepest, 1.0)) * turn,
            beams: directions.iter().map(beam).collect(),
        }
    }

    /// The memory that a sweep takes beside its result.
    pub fn bytes(&self, lattice: &Lattice) -> u64 {
        let [width, _, depth] = lattice.size;
        (2 * self.beams.len() * (width + 2) * (depth + 2) * size_of::<f32>()) as u64
    }

    /// Returns the light that arrives at the top of each cell.
    pub fn sweep(&self, lattice: &Lattice, shade: &Shade, job: Job) -> Result<Buffer<Vec4>, Fault> {
        let [width, _, depth] = lattice.size;
        let mut cells = Buffer::blank(lattice.cells())?;
        // The strength of the beams as they leave a layer: for each row, a line for each beam. A border
        // of full strength on all sides is the open sky.
        let row_length = self.beams.len() * (width + 2);
        let mut above = vec![1.0; row_length * (depth + 2)];
        let mut below = above.clone();
        for (y, layer) in cells.chunks_mut(width * depth).enumerate().rev() {
            job.check_cancelled()?;
            let rows =
                layer.par_chunks_mut(width).zip(below[row_length..].par_chunks_mut(row_length));
            let rows = rows.enumerate().with_min_len(PARALLEL_CELLS.div_ceil(width));
            rows.for_each_init(Vec::new, |passed, (z, (lights, leaving))| {
                lights.fill(Vec4::ZERO);
                let mut stretch = 0.0;
                for (index, beam) in self.beams.iter().enumerate() {
                    if std::mem::replace(&mut stretch, beam.stretch) != beam.stretch {
                        let beer =
                            |depth: f32| if depth > 0.0 { (-depth * stretch).exp() } else { 1.0 };
                        passed.clear();
                        passed.extend(shade.row(y, z).map(beer));
                    }
                    let line = index * (width + 2);
                    let leaving = &mut leaving[line + 1..][..width];
                    beam.arrive(&above[z * row_length + line..], row_length, leaving);
                    for (light, &strength) in lights.iter_mut().zip(&*leaving) {
                        *light += beam.light * strength;
                    }
                    for (strength, passed) in leaving.iter_mut().zip(&*passed) {
                        *strength = *strength * passed + DIMMEST;
                    }
                }
            });
            std::mem::swap(&mut above, &mut below);
        }
        Ok(cells)
    }
}

impl Beam {
    /// Blends its strength in a row from the layer above. `above` starts one cell before the row along
    /// both x and z, and its rows are `row_length` apart.
    #[inline]
    fn arrive(&self, above: &[f32], row_length: usize, row: &mut [f32]) {
        let first = Vec2::select(self.slope.cmplt(Vec2::ZERO), Vec2::ZERO, Vec2::ONE);
        let part = self.slope + 1.0 - first;
        let above = &above[first.x as usize + first.y as usize * row_length..];
        let [a, b, c, d] = [0, 1, row_length, row_length + 1].map(|at| &above[at..][..row.len()]);
        for (x, strength) in row.iter_mut().enumerate() {
            let near = a[x] + (b[x] - a[x]) * part.x;
            let far = c[x] + (d[x] - c[x]) * part.x;
            *strength = near + (far - near) * part.y;
        }
    }
}
