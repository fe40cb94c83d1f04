//! The open window: it passes input to the app, and paints the app's frames.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use winit::event::WindowEvent;
use winit::window::Window;

use super::clipboard::Clipboard;
use super::input_queue::InputQueue;
use super::reopening::{Next, Reopening};
use super::swapchain::Swapchain;
use super::texture_copies::TextureCopies;
use crate::scene::Origin;
use crate::viewer::app::{App, CloseRequest};
use crate::{Error, ErrorKind, Options, Result};

pub struct OpenWindow {
    app: App,
    context: egui::Context,
    swapchain: Swapchain,
    textures: TextureCopies,
    reopening: Reopening,
    input: egui_winit::State,
    queue: InputQueue,
    /// Whether the user has asked to quit, after typing something that the app has yet to see.
    quits_after_input: bool,
    clipboard: Clipboard,
    window: Arc<Window>,
    title: String,
}

impl OpenWindow {
    /// `on_drop` is called, from any thread, with each dropped file that winit does not report.
    pub fn new(
        window: Window,
        context: &egui::Context,
        origin: Option<Origin>,
        options: Options,
        on_drop: impl Fn(PathBuf) + Send + 'static,
    ) -> Result<Self> {
        let window = Arc::new(window);
        let textures = TextureCopies::default();
        let swapchain = Swapchain::new(window.clone(), &textures)?;
        let input = egui_winit::State::new(
            context.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(swapchain.largest_texture()),
        );
        Ok(Self {
            app: App::new(context, swapchain.renderer.clone(), origin, options),
            context: context.clone(),
            swapchain,
            textures,
            reopening: Reopening::default(),
            input,
            queue: InputQueue::default(),
            quits_after_input: false,
            clipboard: Clipboard::new(&window, on_drop),
            window,
            title: String::new(),
        })
    }

    pub fn is_closing(&self) -> bool {
        self.app.is_closing
    }

    pub fn is_device_lost(&self) -> bool {
        self.swapchain.is_lost()
    }

    pub fn request_redraw(&self) {
        self.window.request_redraw();
    }

    pub fn handle(&mut self, event: WindowEvent) -> Result<()> {
        match event {
            WindowEvent::CloseRequested => self.quits_after_input = true,
            WindowEvent::Destroyed => self.app.is_closing = true,
            WindowEvent::RedrawRequested => self.redraw()?,
            _ => {
                Clipboard::enable_paste(&mut self.input);
                if self.input.on_window_event(&self.window, &event).repaint {
                    self.request_redraw();
                }
                self.queue.extend(self.input.egui_input_mut().events.drain(..));
            }
        }
        if self.quits_after_input && !self.queue.has_presses() {
            self.quits_after_input = false;
            self.app.request_close(CloseRequest::Quit);
        }
        // The Dock or the taskbar can close a hidden window, which must show to ask about saving.
        if event == WindowEvent::CloseRequested && !self.is_closing() {
            self.window.set_minimized(false);
            self.window.focus_window();
        }
        #[cfg(target_os = "macos")]
        super::macos::set_has_work(self.queue.has_presses() || self.app.has_unfinished_work());
        Ok(())
    }

    /// The app runs even while the device is lost, so that the user's edits can still be saved.
    fn redraw(&mut self) -> Result<()> {
        let size: [u32; 2] = self.window.inner_size().into();
        if size.contains(&0) {
            return Ok(());
        }
        if self.swapchain.is_lost() {
            self.reopen_device()?;
        }
        let is_typing = self.context.text_edit_focused();
        let mut input = self.input.take_egui_input(&self.window);
        input.events = self.queue.next_frame(is_typing);
        self.clipboard.fill_pastes(&mut input.events, is_typing);
        let mut output =
            self.context.run_ui(input, |ui| self.app.show(ui, &mut self.swapchain.ui_renderer));
        self.clipboard.store_copied_text(&output.platform_output);
        self.input
            .handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        self.textures.apply(&output.textures_delta);
        self.swapchain.present(&self.context, output, size);

        if self.queue.needs_frame() {
            self.request_redraw();
        }
        if self.swapchain.is_lost() {
            self.context.request_repaint_after(Reopening::SHORTEST_PAUSE);
        }
        let title = self.app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        Ok(())
    }

    /// Tries to replace a lost device, if a try is due.
    fn reopen_device(&mut self) -> Result<()> {
        self.swapchain.release();
        match self.reopening.next(Instant::now()) {
            Next::Wait => {}
            Next::Try => {
                if let Ok(swapchain) = Swapchain::new(self.window.clone(), &self.textures) {
                    self.input.set_max_texture_side(swapchain.largest_texture());
                    self.app.replace_renderer(swapchain.renderer.clone());
                    self.swapchain = swapchain;
                }
            }
            Next::GiveUp => {
                let message = "the graphics adapter was lost, and fails whenever it is reopened";
                let hint = "start Arbora again; it will offer any unsaved edits";
                return Err(Error::new(message, hint).with_kind(ErrorKind::Graphics));
            }
        }
        Ok(())
    }
}

impl Drop for OpenWindow {
    /// Dropping the app waits for running exports, so the window is hidden first.
    fn drop(&mut self) {
        self.window.set_visible(false);
        self.swapchain.release();
    }
}
