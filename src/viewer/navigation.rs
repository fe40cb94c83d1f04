//! Moves the camera by mouse, trackpad and touch.

use egui::{Event, MouseWheelUnit, PointerButton, Rect, Response, Vec2};
use glam::DVec2;

use crate::render::{Camera, Model, Shot};

const DEGREES_PER_POINT: f64 = 0.4;
const ZOOM_PER_LINE: f64 = 1.18;
const POINTS_PER_LINE: f64 = 50.0;

/// Applies this frame's gestures over the view, which shows `shot`.
pub fn navigate(camera: &mut Camera, view: &Response, model: &Model, shot: &Shot) {
    let zoom = |camera: &mut Camera, factor: f64, around: DVec2| {
        // Zooming in heads for what is under the pointer, and then orbits around that.
        if let Some(hit) =
            (factor > 1.0).then(|| Shot { camera: *camera, ..*shot }.pick(model, around)).flatten()
        {
            camera.focus(hit.point);
        }
        camera.zoom(factor, around, model.geometry.extent().radius());
    };
    let rect = view.rect;
    let orbit = |camera: &mut Camera, by: Vec2| {
        camera.orbit(DVec2::new((-by.x).into(), by.y.into()) * DEGREES_PER_POINT)
    };
    let (events, shift, touch) =
        view.ctx.input(|input| (input.events.clone(), input.modifiers.shift, input.multi_touch()));

    if let Some(touch) = touch {
        camera.pan(on_plane(touch.translation_delta, rect));
        zoom(camera, touch.zoom_delta.into(), on_plane(touch.center_pos - rect.center(), rect));
    } else if view.dragged_by(PointerButton::Primary) && !shift {
        orbit(camera, view.drag_delta());
    } else if view.dragged() {
        camera.pan(on_plane(view.drag_delta(), rect));
    }

    let Some(pointer) = view.hover_pos().map(|pointer| on_plane(pointer - rect.center(), rect))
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

/// An offset on the screen as one on the picture plane.
pub fn on_plane(offset: Vec2, rect: Rect) -> DVec2 {
    DVec2::new(offset.x.into(), (-offset.y).into()) * 2.0 / f64::from(rect.height())
}
