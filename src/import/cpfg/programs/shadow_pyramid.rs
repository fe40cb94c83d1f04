//! shadowpyramid: shadows that spread down through a grid, after Pałubicki and others (2009).
//!
//! `?E(x)` casts a shadow if x is above 0, and is told the light where it is. `?E(x, dx, dy, dz)` is also
//! told how the light changes along each axis. The grid is a cube that stands on the origin, and light
//! is interpolated between its nodes. Only the box of nodes that shadows reach is stored.

use glam::{DVec3, UVec3, Vec3};

use super::parameters::{ANY, NOT_NEGATIVE, POSITIVE, Parameters};
use super::program::{Program, for_each_message};
use crate::job::{Fault, Job, map_in_order};
use crate::limits;
use crate::lsystem::script::{Exchange, Message};

/// How far inside the cube the light is compared.
const INSET: f64 = 1e-4;

#[derive(Debug)]
pub struct ShadowPyramid {
    /// The number of nodes along each side.
    nodes: u32,
    /// Half the length of a side.
    span: f64,
    /// How many nodes wider a shadow is on each side, for each layer down.
    spread: f64,
    /// The number of layers that a shadow reaches.
    depth: u32,
    /// The share of the light that a shadow takes at its tip.
    weight: f64,
    /// What that is divided by, for each node further away.
    dissipation: f64,
    /// The most that chance takes from a node's light.
    randomness: f64,
    /// How much less light there is at the bottom than at the top.
    bias: f64,
    /// How far to each side the light is compared.
    sample_radius: f32,
}

/// For a box of nodes, the share of each one's light that the shadows leave.
struct Shade {
    first: UVec3,
    size: UVec3,
    /// By y, then z, then x.
    shares: Vec<f32>,
}

impl Shade {
    fn at(&self, node: UVec3) -> f64 {
        let at = node.wrapping_sub(self.first);
        if at.cmpge(self.size).any() {
            return 1.0;
        }
        let row = (at.y * self.size.z + at.z) as usize;
        self.shares[row * self.size.x as usize + at.x as usize].into()
    }
}

impl ShadowPyramid {
    pub fn read(file: &mut Parameters) -> Self {
        let nodes = file.number("grid size", 201.0, 2.0..=limits::CUBE_SIDE.into()) as u32;
        Self {
            nodes,
            span: file.number("grid span", 200.0, POSITIVE),
            spread: file.number("shadow spread", 1.0, NOT_NEGATIVE),
            depth: (file.number("shadow depth", 6.0, NOT_NEGATIVE) as u32).min(nodes),
            weight: file.number("shadow weight", 0.58, ANY),
            dissipation: file.number("shadow dissipation", 6.9, POSITIVE),
            randomness: file.number("light randomness", 0.0, ANY),
            bias: file.number("light vertical bias", 0.0, ANY),
            sample_radius: file.number("sample radius", 1.6, ANY) as f32,
        }
    }

    /// A point's place in the grid, counted in nodes, if the origin is at `middle` along x and z.
    fn place(&self, point: DVec3, middle: f32) -> DVec3 {
        let scale = (self.nodes - 1) as f32 / (2.0 * self.span) as f32;
        (point.as_vec3() * scale + Vec3::new(middle, 0.0, middle)).as_dvec3()
    }

    /// The nearest point that is just inside the cube.
    fn inside(&self, point: DVec3) -> DVec3 {
        let side = self.span * (1.0 - INSET);
        point.max(DVec3::new(-side, INSET, -side)).min(DVec3::new(side, self.span + side, side))
    }

    /// The node that a message's shadow starts from, if it casts one.
    pub fn tip(&self, message: &Message) -> Option<UVec3> {
        let node = self.place(message.position, self.nodes as f32 / 2.0).as_uvec3();
        let casts = message.values.first().is_none_or(|&value| value > 0.0);
        casts.then(|| node.min(UVec3::splat(self.nodes - 1)))
    }

    /// How many nodes a shadow reaches to each side, this many layers below its tip.
    pub fn reach(&self, below: u32) -> Option<u32> {
        let reach = ((self.spread as f32 * below as f32) as u32).min(self.nodes);
        (below < self.depth).then_some(reach)
    }

    /// The share of the light that one shadow leaves, given the square of the distance from its tip.
    pub fn leaves(&self, square: u32) -> f32 {
        (1.0 - self.weight * self.dissipation.powf(-f64::from(square).sqrt())).max(0.0) as f32
    }

    fn shade(&self, messages: &[Message], job: Job) -> Result<Shade, Fault> {
        let job = job.reserve((size_of::<UVec3>() * messages.len()) as u64)?;
        let mut tips: Vec<UVec3> = messages.iter().filter_map(|at| self.tip(at)).collect();
        tips.sort_by_key(|tip| tip.y);
        let (Some(&tip), Some(widest)) = (tips.first(), self.reach(self.depth.saturating_sub(1)))
        else {
            return Ok(Shade { first: UVec3::ZERO, size: UVec3::ZERO, shares: Vec::new() });
        };
        let base = UVec3::new(widest, self.depth - 1, widest);
        let first = tips.iter().copied().fold(tip, UVec3::min).saturating_sub(base);
        let last = tips.iter().copied().fold(tip, UVec3::max) + base.with_y(0);
        let last = last.min(UVec3::splat(self.nodes - 1));
        let size = last - first + 1;
        let count = u64::from(size.x * size.z) * u64::from(size.y);
        job.reserve(size_of::<f32>() as u64 * (count + u64::from(base.length_squared())))?;

        let by_square: Vec<f32> = (0..=base.length_squared()).map(|at| self.leaves(at)).collect();
        let mut shares = vec![1.0; count as usize];
        let layers = (first.y..).zip(shares.chunks_mut((size.x * size.z) as usize)).collect();
        map_in_order(layers, |(y, layer): (u32, &mut [f32])| {
            for tip in &tips[tips.partition_point(|tip| tip.y < y)..] {
                let Some(reach) = self.reach(tip.y - y) else { break };
                job.check_cancelled()?;
                let from = tip.saturating_sub(UVec3::splat(reach));
                let to = (tip + reach).min(last);
                for z in from.z..=to.z {
                    let row = &mut layer[((z - first.z) * size.x) as usize..];
                    for x in from.x..=to.x {
                        let square = UVec3::new(tip.x.abs_diff(x), tip.y - y, tip.z.abs_diff(z))
                            .length_squared();
                        row[(x - first.x) as usize] *= by_square[square as usize];
                    }
                }
            }
            Ok(())
        })?;
        Ok(Shade { first, size, shares })
    }

    /// The light at a node, before any shadow. The top and bottom layers always have full light.
    fn unshaded(&self, node: UVec3, round: u32) -> f64 {
        if node.y == 0 || node.y == self.nodes - 1 {
            return 1.0;
        }
        let mut light = 1.0 - self.bias * f64::from(self.nodes - node.y) / f64::from(self.nodes);
        if self.randomness != 0.0 {
            let nodes = u64::from(self.nodes);
            let [x, y, z] = node.to_array().map(u64::from);
            let column = (u64::from(round) * nodes + z) * nodes + x;
            light -= self.randomness * (1.0 - drand48(column * (nodes - 2) + y - 1));
        }
        light
    }

    /// Answers a message, given the share of each node's light that the shadows leave.
    pub fn sense(&self, message: &mut Message, round: u32, shade: impl Fn(UVec3) -> f64) {
        let light = |point: DVec3| -> f64 {
            let first = self.place(point, (self.nodes - 1) as f32 / 2.0).as_uvec3();
            let first = first.min(UVec3::splat(self.nodes - 2));
            // As in vlab, the weights take the origin for a node, even where the number of nodes is even.
            let beyond = self.place(point, 0.0).fract_gl();
            let corner = |corner: u32| {
                let offset = UVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
                let weight = (1.0 - offset.as_dvec3() - beyond).abs().element_product();
                weight * shade(first + offset) * self.unshaded(first + offset, round)
            };
            (0..8).map(corner).sum()
        };
        let Message { position, values } = message;
        values.iter_mut().take(1).for_each(|value| *value = light(*position));
        for (value, axis) in values.get_mut(1..4).into_iter().flatten().zip(DVec3::AXES) {
            let at = |offset| light(self.inside(self.inside(*position) + f64::from(offset) * axis));
            *value = at(self.sample_radius) - at(-self.sample_radius);
        }
    }
}

impl Program for ShadowPyramid {
    fn takes(&self, _: usize) -> bool {
        true
    }

    fn answer(&self, Exchange { messages, round, job, .. }: Exchange) -> Result<(), Fault> {
        let shade = self.shade(messages, job)?;
        for_each_message(messages, job, |_, message| self.sense(message, round, |at| shade.at(at)))
    }
}

/// The number that glibc's `drand48` gives after `index` others, when it has no seed.
fn drand48(index: u64) -> f64 {
    const MODULUS: u64 = 1 << 48;
    let mut multiplier: u64 = 0x5_deec_e66d;
    let mut increment: u64 = 11;
    let mut state: u64 = 0;
    // Each round doubles the number of steps that the generator takes at once.
    let mut steps = index + 1;
    while steps > 0 {
        if steps & 1 == 1 {
            state = state.wrapping_mul(multiplier).wrapping_add(increment);
        }
        increment = increment.wrapping_mul(multiplier.wrapping_add(1));
        multiplier = multiplier.wrapping_mul(multiplier);
        steps >>= 1;
    }
    (state % MODULUS) as f64 / MODULUS as f64
}
