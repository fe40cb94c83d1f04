//! The collar by which a limb flows out of the limbs at its fork, its *hosts*.
//!
//! Each side of the tube is followed to where it leaves the hosts. The corner there is replaced by a
//! *fillet*: a parabola that is tangent to a host at one end, and to the limb at the other. So the rim of
//! the collar lies on a host and has its normals, and no crease shows.

use glam::Vec3;

use super::bark::{Bark, Projection};
use super::tube::RingPoint;

/// The length of a fillet's legs, in radii of the limb.
const LEG: f32 = 1.5;

/// The most steps that are taken along a side, in search of where it leaves the hosts.
const MOST_STEPS: usize = 48;

/// A limb that a collar may land on, and a point along it that is near the fork.
pub type Host<'a> = (Bark<'a>, f32);

pub struct Collar<'a> {
    pub bark: Bark<'a>,
    pub hosts: Vec<Host<'a>>,
}

/// One side of a collar.
pub struct Fillet {
    /// Its points, from the rim to the limb.
    pub points: Vec<RingPoint>,
    /// How far along the limb it ends.
    pub end: f32,
}

impl Collar<'_> {
    /// Returns the host that a point is deepest in or nearest to, and the point's projection onto it.
    fn project(&self, point: Vec3) -> (&Bark<'_>, Projection) {
        let all = self.hosts.iter().map(|(host, near)| (host, host.project(point, *near)));
        all.min_by(|a, b| a.1.height.total_cmp(&b.1.height)).expect("a collar has a host")
    }

    /// Returns how far along the limb a side leaves the hosts, if it does so before `limit`.
    fn exit(&self, angle: f32, limit: f32) -> Option<f32> {
        let axis = &self.bark.limb.axis;
        let height = |along: f32| self.project(self.bark.point(&axis.at(along), angle)).1.height;
        let mut inside = (0.0, height(0.0));
        if inside.1 >= 0.0 {
            return Some(0.0);
        }
        for _ in 0..MOST_STEPS {
            let (from, depth) = inside;
            let along = from - depth + 0.4 * axis.knots[0].radius;
            match (along < limit).then(|| height(along))? {
                height @ 0.0.. => return Some(from + (along - from) * depth / (depth - height)),
                height => inside = (along, height),
            }
        }
        None
    }

    /// Returns the fillet of one side in this many pieces, unless it would not end before `limit`.
    pub fn fillet(&self, angle: f32, pieces: u32, limit: f32) -> Option<Fillet> {
        let Self { bark, .. } = self;
        let exit = self.exit(angle, limit)?;
        let slice = bark.slice(exit);
        let corner = bark.point(&slice[0], angle);
        let leg = (LEG * slice[0].radius).min(0.5 * (limit - exit));
        // The other leg runs over the host, away from the limb. It is short where the two surfaces
        // already face the same way.
        let (host, landing) = self.project(corner);
        let away = bark.normal(&slice, angle).reject_from_normalized(host.normal_at(&landing));
        let away = away * (leg / away.length().max(0.6));
        let away = away - 0.45 * away.reject_from_normalized(landing.heading());

        let repeats = bark.limb.axis.at(exit + leg).repeats;
        let point = |piece: u32| {
            let share = piece as f32 / pieces as f32;
            let slice = bark.slice(exit + leg * share * share);
            let (host, on_host) = self.project(corner + away * (1.0 - share).powi(2));
            let rise = bark.point(&slice[0], angle) - corner;
            let normal = host.normal_at(&on_host).lerp(bark.normal(&slice, angle), share);
            RingPoint {
                position: on_host.point + rise + (corner - landing.point) * share,
                normal: normal.normalize_or(slice[0].heading),
                along: exit + leg,
                repeats,
            }
        };
        let mut points: Vec<RingPoint> = (0..=pieces).map(point).collect();
        // The image runs on over the fillet at its own scale.
        for index in (1..points.len()).rev() {
            let RingPoint { position, along, .. } = points[index];
            points[index - 1].along = along - position.distance(points[index - 1].position);
        }
        Some(Fillet { points, end: exit + leg })
    }
}
