//! The name, size and place of the first window.

use winit::dpi::{LogicalSize, PhysicalPosition};
use winit::event_loop::ActiveEventLoop;
use winit::window::{Window, WindowAttributes};

const PREFERRED: LogicalSize<f64> = LogicalSize::new(1200.0, 780.0);

/// The points that the desktop keeps for itself, which winit does not report: the window's title
/// bar and borders, a menu bar, and a taskbar or dock at the bottom or the side.
const RESERVED: LogicalSize<f64> = LogicalSize::new(96.0, 140.0);

pub fn first_window(event_loop: &ActiveEventLoop) -> WindowAttributes {
    let attributes = Window::default_attributes().with_title("Arbora").with_inner_size(PREFERRED);
    // This is Wayland's app id, and X11's window class.
    #[cfg(target_os = "linux")]
    let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(
        attributes, "arbora", "arbora",
    );

    // Wayland has no primary monitor, so there the window fits the lowest.
    let monitors = event_loop.available_monitors();
    let lowest = monitors.min_by_key(|it| it.size().to_logical::<u32>(it.scale_factor()).height);
    let monitor = event_loop.primary_monitor().filter(|it| it.size().height > 1).or(lowest);
    let Some(monitor) = monitor.filter(|it| it.size().height > 1) else { return attributes };
    let scale = monitor.scale_factor();
    let screen: LogicalSize<f64> = monitor.size().to_logical(scale);
    let room = LogicalSize::new(
        (screen.width - RESERVED.width).max(screen.width / 2.0),
        (screen.height - RESERVED.height).max(screen.height / 2.0),
    );
    let size = LogicalSize::new(room.width.min(PREFERRED.width), room.height.min(PREFERRED.height));
    let attributes = attributes.with_inner_size(size);
    if !cfg!(windows) {
        return attributes;
    }
    // Windows cascades new windows, even if that puts them under the taskbar.
    attributes.with_position(PhysicalPosition::new(
        f64::from(monitor.position().x) + (screen.width - size.width) / 2.0 * scale,
        f64::from(monitor.position().y) + ((room.height - size.height) / 2.0 + 16.0) * scale,
    ))
}
