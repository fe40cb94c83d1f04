//! The event loop.

use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use super::placement;
use super::window::OpenWindow;
use crate::scene::Origin;
use crate::viewer::theme;
use crate::{Error, Options, Result};

/// Shows a scene, or the gallery, until the window is closed.
pub fn run(origin: Option<Origin>, options: Options) -> Result<()> {
    check_keyboard_library()?;
    let event_loop = EventLoop::<Message>::with_user_event().build().map_err(|_| no_display())?;
    let context = egui::Context::default();
    theme::apply(&context);
    // egui times a click by its frames, so a slow frame would otherwise lose it.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    // A send fails only once the window has closed.
    let proxy = event_loop.create_proxy();
    context.set_request_repaint_callback(move |request| {
        _ = proxy.send_event(Message::Repaint(request.delay))
    });
    #[cfg(target_os = "macos")]
    {
        let proxy = event_loop.create_proxy();
        super::macos::on_quit(move || {
            _ = proxy.send_event(Message::Window(WindowEvent::CloseRequested))
        });
    }

    let mut handler = Handler {
        context,
        proxy: event_loop.create_proxy(),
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

enum Message {
    /// egui's request for a frame after this delay.
    Repaint(Duration),
    /// An event that winit does not report on this platform.
    Window(WindowEvent),
}

struct Handler {
    context: egui::Context,
    proxy: EventLoopProxy<Message>,
    start: Option<(Option<Origin>, Options)>,
    open: Option<OpenWindow>,
    repaint_at: Option<Instant>,
    outcome: Result<()>,
}

impl Handler {
    fn handle(&mut self, event_loop: &ActiveEventLoop, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        self.outcome = open.handle(event);
        if open.is_closing() || self.outcome.is_err() {
            self.open = None;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler<Message> for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some((origin, options)) = self.start.take() else { return };
        let proxy = self.proxy.clone();
        let on_drop =
            move |path| _ = proxy.send_event(Message::Window(WindowEvent::DroppedFile(path)));
        self.outcome = (event_loop.create_window(placement::first_window(event_loop)))
            .map_err(|_| no_display())
            .and_then(|window| OpenWindow::new(window, &self.context, origin, options, on_drop))
            .map(|open| self.open = Some(open));
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, message: Message) {
        match message {
            Message::Repaint(delay) => {
                self.repaint_at =
                    self.repaint_at.into_iter().chain(Instant::now().checked_add(delay)).min();
            }
            Message::Window(event) => self.handle(event_loop, event),
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.handle(event_loop, event);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(open) = &self.open
            && self.repaint_at.take_if(|at| *at <= Instant::now()).is_some()
        {
            // Wayland grants a redraw only once the last frame has been shown, which a lost device
            // may never do.
            if open.is_device_lost() {
                self.handle(event_loop, WindowEvent::RedrawRequested);
            } else {
                open.request_redraw();
            }
        }
        event_loop
            .set_control_flow(self.repaint_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// Closes the window while the connection to the display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}
