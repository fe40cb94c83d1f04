//! The event loop.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::app::{App, CloseRequest};
use super::clipboard::Clipboard;
use super::swapchain::Swapchain;
use super::theme;
use crate::scene::Origin;
use crate::{Error, Options, Result};

/// Shows a scene, or the gallery, until the window is closed.
pub fn run(origin: Option<Origin>, options: Options) -> Result<()> {
    check_keyboard_library()?;
    let event_loop = EventLoop::<Duration>::with_user_event().build().map_err(|_| no_display())?;
    let context = egui::Context::default();
    theme::apply(&context);
    let proxy = event_loop.create_proxy();
    // The send fails only once the window has closed.
    context.set_request_repaint_callback(move |request| _ = proxy.send_event(request.delay));

    let mut handler = Handler {
        context,
        start: Some((origin, options)),
        open: None,
        repaint_at: None,
        outcome: Ok(()),
    };
    event_loop.run_app(&mut handler).map_err(|error| {
        Error::new(format!("the display has gone: {error}"), "start Arbora again")
    })?;
    handler.outcome
}

fn no_display() -> Error {
    let hint = "start it from a desktop, or with `ssh -X`; with no display, `arbora render SCENE -o picture.png` draws a picture";
    Error::new("there is no display to open a window on", hint)
}

/// winit loads this library as it connects to an X display, and panics if it is missing.
fn check_keyboard_library() -> Result<()> {
    #[cfg(target_os = "linux")]
    {
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if is_set("DISPLAY")
            && !is_set("WAYLAND_DISPLAY")
            && xkbcommon_dl::x11::xkbcommon_x11_option().is_none()
        {
            let hint = "on Debian and Ubuntu: `apt install libxkbcommon-x11-0 libxcursor1 libxi6`";
            return Err(Error::new("the window needs the library libxkbcommon-x11", hint));
        }
    }
    Ok(())
}

struct Handler {
    context: egui::Context,
    start: Option<(Option<Origin>, Options)>,
    open: Option<OpenWindow>,
    repaint_at: Option<Instant>,
    outcome: Result<()>,
}

struct OpenWindow {
    app: App,
    swapchain: Swapchain,
    input: egui_winit::State,
    clipboard: Clipboard,
    window: Arc<Window>,
    title: String,
}

impl OpenWindow {
    fn new(
        event_loop: &ActiveEventLoop,
        context: &egui::Context,
        origin: Option<Origin>,
        options: Options,
    ) -> Result<Self> {
        let monitor =
            event_loop.primary_monitor().or_else(|| event_loop.available_monitors().next());
        let room = monitor
            .map(|monitor| monitor.size().to_logical(monitor.scale_factor()))
            .filter(|room: &LogicalSize<u32>| room.height > 1)
            .unwrap_or(LogicalSize::new(u32::MAX, u32::MAX));
        let attributes = Window::default_attributes()
            .with_title("Arbora")
            .with_inner_size(LogicalSize::new(room.width.min(1200), room.height.min(780)));
        let window = Arc::new(event_loop.create_window(attributes).map_err(|_| no_display())?);
        let swapchain = Swapchain::new(window.clone())?;
        let largest_texture =
            swapchain.renderer.gpu.device.limits().max_texture_dimension_2d as usize;
        let input = egui_winit::State::new(
            context.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(largest_texture),
        );
        let app = App::new(context, swapchain.renderer.clone(), origin, options);
        let clipboard = Clipboard::default();
        Ok(Self { app, swapchain, input, clipboard, window, title: String::new() })
    }

    fn redraw(&mut self, context: &egui::Context) -> Result<()> {
        let size: [u32; 2] = self.window.inner_size().into();
        if size.contains(&0) {
            return Ok(());
        }
        let input = self.input.take_egui_input(&self.window);
        let mut output =
            context.run_ui(input, |ui| self.app.show(ui, &mut self.swapchain.ui_renderer));
        self.clipboard.store_copied_text(&output.platform_output);
        self.input
            .handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        self.swapchain.present(context, output, size)?;
        let title = self.app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        Ok(())
    }
}

impl ApplicationHandler<Duration> for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some((origin, options)) = self.start.take() else { return };
        self.outcome = OpenWindow::new(event_loop, &self.context, origin, options)
            .map(|open| self.open = Some(open));
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    /// Handles egui's request for a frame after `delay`.
    fn user_event(&mut self, _: &ActiveEventLoop, delay: Duration) {
        self.repaint_at =
            self.repaint_at.into_iter().chain(Instant::now().checked_add(delay)).min();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        open.clipboard.prepare_paste(&event, self.context.text_edit_focused(), &mut open.input);
        match event {
            WindowEvent::CloseRequested => open.app.request_close(CloseRequest::Quit),
            WindowEvent::Destroyed => open.app.is_closing = true,
            WindowEvent::RedrawRequested => self.outcome = open.redraw(&self.context),
            _ if open.input.on_window_event(&open.window, &event).repaint => {
                open.window.request_redraw()
            }
            _ => {}
        }
        if open.app.is_closing || self.outcome.is_err() {
            // Dropping the app waits for running exports, so the window is hidden first.
            open.window.set_visible(false);
            self.open = None;
            event_loop.exit();
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(open) = &self.open
            && self.repaint_at.take_if(|at| *at <= Instant::now()).is_some()
        {
            open.window.request_redraw();
        }
        event_loop
            .set_control_flow(self.repaint_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }
}
