//! honda81 and ecosystem: of two discs or spheres that meet, the weaker is told 0. All others are told 1.

use std::cmp::Ordering;

use glam::Vec3;

use super::parameters::{ANY, Parameters};
use super::program::{Program, for_each_message};
use crate::environment::Bvh;
use crate::geometry::Bounds;
use crate::job::Fault;
use crate::lsystem::script::{Exchange, Message};

/// What the values of a message mean.
#[derive(Clone, Copy, Debug)]
pub enum Contest {
    /// `?E(vigor, group)`. Two points meet within this distance, and both lose a tie.
    Vigor { distance: f32 },
    /// `?E(radius, group)`. The larger wins, and both lose a tie.
    Size,
    /// `?E(radius, vigor)`. The more vigorous wins, or else the larger. Both win a tie, and a body that
    /// has lost beats none that come after it.
    VigorThenSize,
}

#[derive(Debug)]
pub struct Collisions {
    pub contest: Contest,
    /// If not, y is left out.
    pub is_3d: bool,
}

pub struct Body {
    center: Vec3,
    radius: f32,
    strength: [f32; 2],
    /// Only bodies of one group meet.
    group: i32,
}

impl Collisions {
    pub fn honda81(file: &mut Parameters) -> Self {
        let distance = file.number("radius", 0.0, ANY) as f32;
        Self { contest: Contest::Vigor { distance }, is_3d: file.says("3d case", &["on"]) }
    }

    pub fn ecosystem(file: &mut Parameters) -> Self {
        // This grid changes only the speed of vlab's program.
        file.all("grid size");
        let has_vigor = file.says("vigor", &["on"]);
        Self {
            contest: if has_vigor { Contest::VigorThenSize } else { Contest::Size },
            is_3d: file.says("3d case", &["on", "yes"]),
        }
    }

    pub fn body(&self, message: &Message) -> Body {
        let first = message.values[0] as f32;
        let second = message.values.get(1).map_or(0.0, |&value| value as f32);
        let (radius, strength, group) = match self.contest {
            Contest::Vigor { distance } => (distance / 2.0, [first, 0.0], second as i32),
            Contest::Size => (first, [first, 0.0], second as i32),
            Contest::VigorThenSize => (first, [second, first], 0),
        };
        let center = message.position.as_vec3();
        let center = if self.is_3d { center } else { center.with_y(0.0) };
        Body { center, radius, strength, group }
    }

    pub fn loses(&self, body: &Body, to: &Body) -> bool {
        let is_weaker = match body.strength.partial_cmp(&to.strength) {
            Some(Ordering::Equal) => !matches!(self.contest, Contest::VigorThenSize),
            order => order == Some(Ordering::Less),
        };
        let reach = body.radius + to.radius;
        is_weaker
            && body.group == to.group
            && body.center.distance_squared(to.center) <= reach * reach
    }
}

impl Program for Collisions {
    fn takes(&self, values: usize) -> bool {
        values > usize::from(matches!(self.contest, Contest::VigorThenSize))
    }

    fn answer(&self, Exchange { messages, job, .. }: Exchange) -> Result<(), Fault> {
        let each = size_of::<Body>() as u64 + Bvh::ITEM_BYTES;
        let job = job.reserve(each * messages.len() as u64)?;
        let bodies: Vec<Body> = messages.iter().map(|message| self.body(message)).collect();
        // The margin keeps rounding from hiding two bodies that only just touch.
        let reach = |body: &Body| body.radius.abs() * (1.0 + 8.0 * f32::EPSILON);
        let bounds = |index: usize| Bounds::of_ball(bodies[index].center, reach(&bodies[index]));
        let bvh = Bvh::new(bodies.len(), bounds);
        let survives = |index: usize, counts: &dyn Fn(usize) -> bool| {
            let body = &bodies[index];
            let wins = |other: usize| counts(other) && self.loses(body, &bodies[other]);
            f64::from(!bvh.any(reach(body), |node| node.distances(body.center), wins))
        };
        let is_in_order = matches!(self.contest, Contest::VigorThenSize);
        for_each_message(messages, job, |index, message| {
            let counts = |other| if is_in_order { other > index } else { other != index };
            message.values[0] = survives(index, &counts);
        })?;
        // Whether a body is beaten by an earlier one depends on that one's answer.
        for index in (0..messages.len()).filter(|_| is_in_order) {
            job.check_cancelled()?;
            if messages[index].values[0] == 1.0 {
                let counts = |other: usize| other < index && messages[other].values[0] == 1.0;
                messages[index].values[0] = survives(index, &counts);
            }
        }
        Ok(())
    }
}
