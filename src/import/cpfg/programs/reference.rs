//! The programs without their indexes: each message is compared with every other.

use glam::{DVec3, UVec3};

use super::canopy::Passing;
use super::chiba::Chiba;
use super::collisions::{Collisions, Contest};
use super::shadow_pyramid::ShadowPyramid;
use super::takenaka::Takenaka;
use crate::lsystem::script::Message;

fn others(messages: &[Message], index: usize) -> impl Iterator<Item = &Message> {
    messages[..index].iter().chain(&messages[index + 1..])
}

pub fn collisions(program: &Collisions, messages: &[Message], index: usize) -> f64 {
    let mut bodies: Vec<_> = messages.iter().map(|message| Some(program.body(message))).collect();
    let mut has_lost = false;
    for at in 0..=index {
        let body = bodies[at].take().expect("each body is judged once");
        has_lost = bodies.iter().flatten().any(|other| program.loses(&body, other));
        let is_gone = has_lost && matches!(program.contest, Contest::VigorThenSize);
        bodies[at] = (!is_gone).then_some(body);
    }
    f64::from(!has_lost)
}

pub fn chiba(program: &Chiba, messages: &[Message], index: usize) -> f64 {
    let (origin, radius) = program.sphere(&messages[index]);
    let from = |direction: DVec3| -> f64 {
        let passing = |other| Passing::new(program.sphere(other), origin, direction);
        others(messages, index).map(|other| program.passes(radius, passing(other))).product()
    };
    program.sources.iter().map(|&(direction, share)| share * from(direction)).sum()
}

pub fn takenaka(program: &Takenaka, messages: &[Message], index: usize) -> f64 {
    let mut message = messages[index].clone();
    let (origin, radius) = program.sphere(&message);
    program.produce(&mut message, |direction| {
        let passing = |other| Passing::new(program.sphere(other), origin, direction);
        others(messages, index).map(|other| program.passes(radius, passing(other))).product()
    });
    message.values[1]
}

pub fn shadow_pyramid(program: &ShadowPyramid, messages: &[Message], index: usize) -> f64 {
    let mut message = messages[index].clone();
    program.sense(&mut message, 0, |node| {
        let reaches =
            |way: &UVec3| program.reach(way.y).is_some_and(|reach| way.x.max(way.z) <= reach);
        let tips = messages.iter().filter_map(|other| program.tip(other));
        let ways = tips.filter(|tip| tip.y >= node.y).map(|tip| tip.max(node) - tip.min(node));
        ways.filter(reaches).map(|way| f64::from(program.leaves(way.length_squared()))).product()
    });
    message.values[0]
}
