//! The plain turtle that tests compare with: one pass over named modules, with no table or chunks.

use glam::{DQuat, DVec3};

use super::settings::Settings;
use crate::geometry::{Segment, Sphere};

pub fn draw(modules: &[(&str, Vec<f64>)], settings: &Settings) -> (Vec<Segment>, Vec<Sphere>) {
    let mut segments = Vec::<Segment>::new();
    let mut spheres = Vec::new();
    let mut stack = Vec::new();
    // In the turtle's own frame H, L and U are x, y and z.
    let mut frame = DQuat::from_rotation_z(settings.heading.to_radians());
    let mut position = DVec3::ZERO;
    let mut width = settings.width;
    let mut color = 0i16;
    let mut parent = None::<usize>;
    for (name, parameters) in modules {
        let given = parameters.first().copied();
        let angle = given.unwrap_or(settings.angle).to_radians();
        let step = frame * DVec3::X * given.unwrap_or(settings.length);
        match *name {
            "F" | "G" => {
                let end = (position + step).as_vec3();
                segments.push(Segment::new(position.as_vec3(), end, width as f32, color));
                if let Some(parent) = parent.replace(segments.len() - 1) {
                    segments[parent].taper_to(width as f32);
                }
                position += step;
                let axis = (frame * DVec3::X).cross(settings.tropism.unwrap_or_default());
                frame = DQuat::from_scaled_axis(axis) * frame;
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
            "@O" => {
                let radius = given.unwrap_or(width / 2.0).abs() as f32;
                spheres.push(Sphere::new(position.as_vec3(), radius, color));
            }
            _ => {}
        }
    }
    (segments, spheres)
}
