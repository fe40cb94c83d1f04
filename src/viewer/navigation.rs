//! Moves the camera by mouse, trackpad and touch, and converts screen coordinates.

use egui::{Event, MouseWheelUnit, PointerButton, Pos2, Rect, Response, Vec2};
use glam::DVec2;

use super::travel::Travel;
use crate::picture::{Camera, View};
use crate::render::GpuGeometry;

const DEGREES_PER_POINT: f64 = 0.4;
const ZOOM_PER_LINE: f64 = 1.18;
const POINTS_PER_LINE: f64 = 50.0;

/// Applies this frame's gestures and held keys to the camera. `view` is what the widget `area` shows.
pub fn navigate(
    camera: &mut Camera,
    travel: Travel,
    area: &Response,
    model: &GpuGeometry,
    view: &View,
) {
    gestures(camera, travel, area, model, view);
    travel.apply(camera, area, model.geometry.terrain().map(|land| &land.hills));
}

fn gestures(
    camera: &mut Camera,
    travel: Travel,
    area: &Response,
    model: &GpuGeometry,
    view: &View,
) {
    let zoom = |camera: &mut Camera, factor: f64, around: DVec2| {
        // Zooming in moves the orbit centre to the depth of the shape under the pointer.
        if let Some(hit) =
            (factor > 1.0).then(|| View { camera: *camera, ..*view }.pick(model, around)).flatten()
        {
            camera.focus(hit.point);
        }
        camera.zoom(factor, around, model.geometry.reaches());
    };
    let rect = area.rect;
    let orbit = |camera: &mut Camera, by: Vec2| match travel {
        Travel::Orbit => camera.orbit(DVec2::new((-by.x).into(), by.y.into()) * DEGREES_PER_POINT),
        _ => Travel::look(camera, by),
    };
    let (events, shift, touch) =
        area.ctx.input(|input| (input.events.clone(), input.modifiers.shift, input.multi_touch()));

    if let Some(touch) = touch {
        camera.pan(on_plane(touch.translation_delta, rect));
        zoom(camera, touch.zoom_delta.into(), on_plane(touch.center_pos - rect.center(), rect));
    } else if area.dragged_by(PointerButton::Primary) && (!shift || travel != Travel::Orbit) {
        orbit(camera, area.drag_delta());
    } else if area.dragged() {
        camera.pan(on_plane(area.drag_delta(), rect));
    }

    let Some(pointer) = area.hover_pos().map(|pointer| on_plane(pointer - rect.center(), rect))
    else {
        return;
    };
    for event in events {
        match event {
            Event::Zoom(factor) => zoom(camera, factor.into(), pointer),
            // A trackpad scrolls in points, and a wheel in lines.
            Event::MouseWheel { unit: MouseWheelUnit::Point, delta, modifiers, .. } => {
                if modifiers.command || modifiers.ctrl {
                    zoom(camera, ZOOM_PER_LINE.powf(f64::from(delta.y) / POINTS_PER_LINE), pointer);
                } else if modifiers.shift {
                    camera.pan(on_plane(delta, rect));
                } else {
                    orbit(camera, delta);
                }
            }
            Event::MouseWheel { delta, .. } => {
                zoom(camera, ZOOM_PER_LINE.powf(delta.y.into()), pointer)
            }
            _ => {}
        }
    }
}

/// Converts an offset in points to the image plane, where y is up and `rect` is 2 units high.
pub fn on_plane(offset: Vec2, rect: Rect) -> DVec2 {
    DVec2::new(offset.x.into(), (-offset.y).into()) * 2.0 / f64::from(rect.height())
}

/// Converts a pixel of the image that `view` describes to a point in `area`, which shows it.
pub fn on_screen(pixel: DVec2, area: Rect, view: &View) -> Pos2 {
    area.min + Vec2::new(pixel.x as f32, pixel.y as f32) * (area.height() / view.size[1] as f32)
}
