//! Drags the sun across a map of the sky: the zenith is its middle, and the horizon ahead is its top.

use egui::{Color32, Sense, Stroke, Ui, Vec2};

use super::theme;

const DIAL_RADIUS: f32 = 27.0;
const SUN_RADIUS: f32 = 6.0;

/// A drag in the view of this many points takes the sun from the zenith to the horizon.
const VIEW_RADIUS: f32 = 250.0;

/// The sun is never dragged below this elevation, in degrees.
const LOWEST: f64 = 3.0;

const SKY: Color32 = Color32::from_rgb(0xc9, 0xdd, 0xee);
const SUN: Color32 = Color32::from_rgb(0xff, 0xc8, 0x3d);

/// Returns the sun's place in the unit disc, for a camera with this azimuth.
fn on_map([azimuth, elevation]: [f64; 2], camera: f64) -> Vec2 {
    let (right, down) = ((azimuth - camera).to_radians() as f32).sin_cos();
    Vec2::new(right, down) * (1.0 - elevation.max(0.0) as f32 / 90.0)
}

/// The inverse of [`on_map`], to a tenth of a degree.
fn from_map(place: Vec2, camera: f64) -> [f64; 2] {
    let azimuth = camera + f64::from(place.x.atan2(place.y).to_degrees());
    let elevation = (90.0 * f64::from(1.0 - place.length())).max(LOWEST);
    [(azimuth + 180.0).rem_euclid(360.0) - 180.0, elevation]
        .map(|angle| (10.0 * angle).round() / 10.0)
}

/// Returns where a drag in the view takes the sun.
pub fn dragged(sun: [f64; 2], camera: f64, by: Vec2) -> [f64; 2] {
    from_map(on_map(sun, camera) + by / VIEW_RADIUS, camera)
}

/// Shows the sun that is `shown` on a small map. A drag sets `chosen`, and a double click clears it.
pub fn dial(ui: &mut Ui, shown: [f64; 2], camera: f64, chosen: &mut Option<[f64; 2]>) {
    ui.horizontal(|ui| {
        let size = Vec2::splat(2.0 * (DIAL_RADIUS + SUN_RADIUS));
        let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
        if response.double_clicked() {
            *chosen = None;
        } else if let Some(pointer) = response.interact_pointer_pos() {
            *chosen = Some(from_map((pointer - rect.center()) / DIAL_RADIUS, camera));
        }
        let sun = chosen.unwrap_or(shown);
        let painter = ui.painter();
        painter.circle(rect.center(), DIAL_RADIUS, SKY, Stroke::new(1.0, theme::RULE));
        painter.circle_filled(rect.center(), 2.5, theme::ACCENT);
        let at = rect.center() + DIAL_RADIUS * on_map(sun, camera);
        painter.circle(at, SUN_RADIUS, SUN, Stroke::new(1.0, theme::WARNING));
        response.on_hover_text(
            "Drag the sun: the top is behind the plant. A double click puts it back",
        );
        ui.label(format!("Sun  {:.0}°, {:.0}°", sun[0], sun[1]));
    });
}

#[test]
fn the_sun_is_behind_the_plant_at_the_top_of_the_map_and_stays_above_the_horizon() {
    assert_eq!(from_map(Vec2::new(0.0, -0.5), 20.0), [-160.0, 45.0]);
    assert_eq!(from_map(Vec2::new(9.0, 0.0), 20.0), [110.0, LOWEST]);
    assert_eq!(dragged([-65.0, 40.0], 130.0, Vec2::ZERO), [-65.0, 40.0]);
}
