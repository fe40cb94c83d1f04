//! The plain, slow turtle: one pass, by name, with its orientation as a quaternion.

use glam::{DQuat, DVec3};

use super::Settings;
use crate::geometry::{Segment, Sphere};

pub fn draw(modules: &[(&str, Vec<f64>)], settings: &Settings) -> (Vec<Segment>, Vec<Sphere>) {
    let (mut segments, mut spheres, mut stack) = (Vec::<Segment>::new(), Vec::new(), Vec::new());
    // In the turtle's own frame H, L and U are x, y and z.
    let mut frame = DQuat::from_rotation_z(settings.heading.to_radians());
    let (mut position, mut width, mut color, mut parent) =
        (DVec3::ZERO, settings.width, 0i16, None::<usize>);
    for (name, parameters) in modules {
        let given = parameters.first().copied();
        let angle = given.unwrap_or(settings.angle).to_radians();
        let step = frame * DVec3::X * given.unwrap_or(settings.length);
        match *name {
            "F" | "G" => {
                segments.push(Segment::new(
                    position.as_vec3(),
                    (position + step).as_vec3(),
                    width as f32,
                    color,
                ));
                if let Some(parent) = parent.replace(segments.len() - 1) {
                    segments[parent].bear(width as f32);
                }
                position += step;
                frame = DQuat::from_scaled_axis(
                    (frame * DVec3::X).cross(settings.tropism.unwrap_or_default()),
                ) * frame;
            }
            "f" | "g" => (position, parent) = (position + step, None),
            "+" => frame *= DQuat::from_rotation_z(angle),
            "-" => frame *= DQuat::from_rotation_z(-angle),
            "|" => frame *= DQuat::from_rotation_z(std::f64::consts::PI),
            "&" => frame *= DQuat::from_rotation_y(angle),
            "^" => frame *= DQuat::from_rotation_y(-angle),
            "/" => frame *= DQuat::from_rotation_x(-angle),
            "\\" => frame *= DQuat::from_rotation_x(angle),
            "$" => {
                let vertical = frame.inverse() * DVec3::Y;
                if vertical.y.hypot(vertical.z) > 1e-9 {
                    frame *= DQuat::from_rotation_x(-vertical.y.atan2(vertical.z));
                }
            }
            "[" => stack.push((frame, position, width, color, parent)),
            "]" => (frame, position, width, color, parent) = stack.pop().unwrap(),
            "!" => width = given.unwrap_or(width - settings.width_step).max(0.0),
            "#" => width = given.unwrap_or(width + settings.width_step).max(0.0),
            ";" | "'" => color = given.map_or(color + 1, |index| index as i16),
            "," => color = given.map_or(color - 1, |index| index as i16),
            "@O" => spheres.push(Sphere::new(
                position.as_vec3(),
                given.unwrap_or(width / 2.0).abs() as f32,
                color,
            )),
            _ => {}
        }
    }
    (segments, spheres)
}
