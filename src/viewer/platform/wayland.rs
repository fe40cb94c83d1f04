//! The clipboard and dropped files on Wayland, which winit leaves out.
//!
//! Both come through a seat's *data device*. Some compositors serve only one of those for each
//! client, so a clipboard library cannot be used beside this one. A thread runs its own event queue
//! on winit's connection. The data itself goes through pipes to other programs, each on a thread of
//! its own, so a program that hangs holds nothing up.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::Duration;

use sctk::data_device_manager::data_device::{self, DataDeviceData, DataDeviceHandler};
use sctk::data_device_manager::data_offer::{DataOfferHandler, DragOffer};
use sctk::data_device_manager::data_source::{CopyPasteSource, DataSourceHandler};
use sctk::data_device_manager::{DataDeviceManagerState, ReadPipe, WritePipe};
use sctk::reexports::calloop::{EventLoop, channel};
use sctk::reexports::calloop_wayland_source::WaylandSource;
use sctk::reexports::client::backend::Backend;
use sctk::reexports::client::globals::registry_queue_init;
use sctk::reexports::client::protocol::wl_data_device::WlDataDevice;
use sctk::reexports::client::protocol::wl_data_device_manager::DndAction;
use sctk::reexports::client::protocol::wl_data_source::WlDataSource;
use sctk::reexports::client::protocol::wl_keyboard::{self, WlKeyboard};
use sctk::reexports::client::protocol::wl_pointer::{self, WlPointer};
use sctk::reexports::client::protocol::wl_seat::WlSeat;
use sctk::reexports::client::protocol::wl_surface::WlSurface;
use sctk::reexports::client::{Connection, Dispatch, Proxy, QueueHandle};
use sctk::registry::{ProvidesRegistryState, RegistryState};
use sctk::seat::{Capability, SeatHandler, SeatState};
use smithay_client_toolkit as sctk;
use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use winit::window::Window;

/// The names that programs give to text, best first.
const TEXT_TYPES: [&str; 3] = ["text/plain;charset=utf-8", "UTF8_STRING", "text/plain"];
const FILES_TYPE: &str = "text/uri-list";

/// How long the window waits for another program to send the text that it copied.
const PASTE_TIMEOUT: Duration = Duration::from_secs(4);

/// Anything longer than this many bytes is not received.
const MAX_BYTES: u64 = 64 << 20;

enum Request {
    Copy(Arc<str>),
    Paste(mpsc::Sender<Vec<u8>>),
    /// The list of dropped files has been read.
    FinishDrop(DragOffer, Vec<u8>),
    Stop,
}

pub struct DataDevice {
    requests: channel::Sender<Request>,
    thread: Option<JoinHandle<Option<()>>>,
    /// Keeps the connection open until the thread has ended.
    _window: Arc<Window>,
}

impl DataDevice {
    /// Returns `None` if the window is not on Wayland, or the compositor has no clipboard.
    pub fn open(window: &Arc<Window>, on_drop: impl Fn(PathBuf) + Send + 'static) -> Option<Self> {
        let RawDisplayHandle::Wayland(handle) = window.display_handle().ok()?.as_raw() else {
            return None;
        };
        // SAFETY: the display lives as long as the window, which is held until the thread is joined.
        #[expect(unsafe_code)]
        let backend = unsafe { Backend::from_foreign_display(handle.display.as_ptr().cast()) };
        let connection = Connection::from_backend(backend);
        let (globals, events) = registry_queue_init(&connection).ok()?;
        let queue = events.handle();
        let (requests, received) = channel::channel();
        let mut state = State {
            manager: DataDeviceManagerState::bind(&globals, &queue).ok()?,
            registry: RegistryState::new(&globals),
            seat_state: SeatState::new(&globals, &queue),
            seats: Vec::new(),
            last_input: None,
            copied: None,
            requests: requests.clone(),
            on_drop: Box::new(on_drop),
            is_stopped: false,
        };
        let thread = std::thread::spawn(move || {
            let mut event_loop = EventLoop::try_new().ok()?;
            WaylandSource::new(connection, events).insert(event_loop.handle()).ok()?;
            let serve = move |event, _: &mut (), state: &mut State| {
                if let channel::Event::Msg(request) = event {
                    state.serve(request, &queue);
                }
            };
            event_loop.handle().insert_source(received, serve).ok()?;
            while !state.is_stopped {
                event_loop.dispatch(None, &mut state).ok()?;
            }
            Some(())
        });
        Some(Self { requests, thread: Some(thread), _window: window.clone() })
    }

    pub fn copy(&self, text: &str) {
        _ = self.requests.send(Request::Copy(text.into()));
    }

    pub fn paste(&self) -> Option<String> {
        let (reply, bytes) = mpsc::channel();
        self.requests.send(Request::Paste(reply)).ok()?;
        Some(String::from_utf8_lossy(&bytes.recv_timeout(PASTE_TIMEOUT).ok()?).into_owned())
    }
}

impl Drop for DataDevice {
    fn drop(&mut self) {
        _ = self.requests.send(Request::Stop);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Seat {
    device: data_device::DataDevice,
    keyboard: Option<WlKeyboard>,
    pointer: Option<WlPointer>,
}

struct State {
    manager: DataDeviceManagerState,
    registry: RegistryState,
    seat_state: SeatState,
    seats: Vec<Seat>,
    /// The seat and serial number of the latest input. The compositor lets only that copy.
    last_input: Option<(WlSeat, u32)>,
    copied: Option<(CopyPasteSource, Arc<str>)>,
    requests: channel::Sender<Request>,
    on_drop: Box<dyn Fn(PathBuf) + Send>,
    is_stopped: bool,
}

impl State {
    fn serve(&mut self, request: Request, queue: &QueueHandle<Self>) -> Option<()> {
        match request {
            Request::Copy(text) => {
                let (seat, serial) = self.last_input.clone()?;
                let source = self.manager.create_copy_paste_source(queue, TEXT_TYPES);
                source.set_selection(&self.seat(&seat, queue).device, serial);
                self.copied = Some((source, text));
            }
            Request::Paste(reply) => {
                let (seat, _) = self.last_input.clone()?;
                let offer = self.seat(&seat, queue).device.data().selection_offer()?;
                let mime_type = offer.with_mime_types(|offered| {
                    TEXT_TYPES.into_iter().find(|text| offered.iter().any(|it| it == text))
                })?;
                read(offer.receive(mime_type.to_owned()).ok()?, move |text| _ = reply.send(text));
            }
            Request::FinishDrop(offer, list) => {
                // To finish a drop with no action is a protocol error, which ends the connection.
                if !offer.selected_action.is_empty() {
                    offer.finish();
                }
                offer.destroy();
                String::from_utf8_lossy(&list)
                    .lines()
                    .filter_map(file_path)
                    .for_each(&self.on_drop);
            }
            Request::Stop => self.is_stopped = true,
        }
        Some(())
    }

    fn seat(&mut self, seat: &WlSeat, queue: &QueueHandle<Self>) -> &mut Seat {
        let known = self.seats.iter().position(|known| known.device.data().seat() == seat);
        let index = known.unwrap_or_else(|| {
            let device = self.manager.get_data_device(queue, seat);
            self.seats.push(Seat { device, keyboard: None, pointer: None });
            self.seats.len() - 1
        });
        &mut self.seats[index]
    }
}

/// Reads the pipe on another thread. `then` gets no bytes if that fails.
fn read(pipe: ReadPipe, then: impl FnOnce(Vec<u8>) + Send + 'static) {
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        let length = pipe.take(MAX_BYTES + 1).read_to_end(&mut bytes);
        then(if length.is_ok_and(|length| length as u64 <= MAX_BYTES) {
            bytes
        } else {
            Vec::new()
        });
    });
}

/// Returns the path that a `file:` URI names.
fn file_path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let host_and_path = rest.strip_prefix("//").unwrap_or(rest);
    let path = &host_and_path[host_and_path.find('/')?..];
    Some(OsString::from_vec(percent_encoding::percent_decode_str(path).collect()).into())
}

/// Returns what is being dragged over the window, if it is files.
fn dragged_files(device: &WlDataDevice) -> Option<DragOffer> {
    let offer = device.data::<DataDeviceData>()?.drag_offer()?;
    offer.with_mime_types(|offered| offered.iter().any(|it| it == FILES_TYPE)).then_some(offer)
}

type Queue = QueueHandle<State>;

impl DataDeviceHandler for State {
    fn enter(
        &mut self,
        _: &Connection,
        _: &Queue,
        device: &WlDataDevice,
        _: f64,
        _: f64,
        _: &WlSurface,
    ) {
        let Some(offer) = dragged_files(device) else { return };
        offer.accept_mime_type(offer.serial, Some(FILES_TYPE.to_owned()));
        offer.set_actions(DndAction::Copy, DndAction::Copy);
    }

    fn drop_performed(&mut self, _: &Connection, _: &Queue, device: &WlDataDevice) {
        let Some(offer) = dragged_files(device) else { return };
        let Ok(pipe) = offer.receive(FILES_TYPE.to_owned()) else { return };
        let requests = self.requests.clone();
        read(pipe, move |list| _ = requests.send(Request::FinishDrop(offer, list)));
    }

    fn leave(&mut self, _: &Connection, _: &Queue, _: &WlDataDevice) {}
    fn motion(&mut self, _: &Connection, _: &Queue, _: &WlDataDevice, _: f64, _: f64) {}
    fn selection(&mut self, _: &Connection, _: &Queue, _: &WlDataDevice) {}
}

impl DataOfferHandler for State {
    fn source_actions(&mut self, _: &Connection, _: &Queue, _: &mut DragOffer, _: DndAction) {}
    fn selected_action(&mut self, _: &Connection, _: &Queue, _: &mut DragOffer, _: DndAction) {}
}

impl DataSourceHandler for State {
    fn send_request(
        &mut self,
        _: &Connection,
        _: &Queue,
        _: &WlDataSource,
        _: String,
        mut pipe: WritePipe,
    ) {
        let Some(text) = self.copied.as_ref().map(|(_, text)| text.clone()) else { return };
        std::thread::spawn(move || pipe.write_all(text.as_bytes()));
    }

    fn cancelled(&mut self, _: &Connection, _: &Queue, source: &WlDataSource) {
        self.copied.take_if(|(copied, _)| copied.inner() == source);
    }

    fn accept_mime(&mut self, _: &Connection, _: &Queue, _: &WlDataSource, _: Option<String>) {}
    fn dnd_dropped(&mut self, _: &Connection, _: &Queue, _: &WlDataSource) {}
    fn dnd_finished(&mut self, _: &Connection, _: &Queue, _: &WlDataSource) {}
    fn action(&mut self, _: &Connection, _: &Queue, _: &WlDataSource, _: DndAction) {}
}

impl SeatHandler for State {
    fn seat_state(&mut self) -> &mut SeatState {
        &mut self.seat_state
    }

    fn new_capability(&mut self, _: &Connection, queue: &Queue, seat: WlSeat, new: Capability) {
        let known = self.seat(&seat, queue);
        match new {
            Capability::Keyboard => known.keyboard = Some(seat.get_keyboard(queue, seat.clone())),
            Capability::Pointer => known.pointer = Some(seat.get_pointer(queue, seat.clone())),
            _ => {}
        }
    }

    /// The request to release a keyboard or a pointer came with version 3.
    fn remove_capability(&mut self, _: &Connection, queue: &Queue, seat: WlSeat, old: Capability) {
        let known = self.seat(&seat, queue);
        match old {
            _ if seat.version() < 3 => {}
            Capability::Keyboard => known.keyboard.take().iter().for_each(WlKeyboard::release),
            Capability::Pointer => known.pointer.take().iter().for_each(WlPointer::release),
            _ => {}
        }
    }

    fn new_seat(&mut self, _: &Connection, _: &Queue, _: WlSeat) {}

    fn remove_seat(&mut self, _: &Connection, _: &Queue, seat: WlSeat) {
        self.seats.retain(|known| *known.device.data().seat() != seat);
        self.last_input.take_if(|(last, _)| *last == seat);
    }
}

impl Dispatch<WlKeyboard, WlSeat> for State {
    fn event(
        state: &mut Self,
        _: &WlKeyboard,
        event: wl_keyboard::Event,
        seat: &WlSeat,
        _: &Connection,
        _: &Queue,
    ) {
        if let wl_keyboard::Event::Enter { serial, .. } | wl_keyboard::Event::Key { serial, .. } =
            event
        {
            state.last_input = Some((seat.clone(), serial));
        }
    }
}

impl Dispatch<WlPointer, WlSeat> for State {
    fn event(
        state: &mut Self,
        _: &WlPointer,
        event: wl_pointer::Event,
        seat: &WlSeat,
        _: &Connection,
        _: &Queue,
    ) {
        if let wl_pointer::Event::Button { serial, .. } = event {
            state.last_input = Some((seat.clone(), serial));
        }
    }
}

impl ProvidesRegistryState for State {
    fn registry(&mut self) -> &mut RegistryState {
        &mut self.registry
    }

    sctk::registry_handlers![SeatState];
}

sctk::delegate_data_device!(State);
sctk::delegate_registry!(State);
sctk::delegate_seat!(State);

#[cfg(test)]
mod tests {
    use super::file_path;

    #[test]
    fn only_file_uris_are_paths() {
        for uri in ["file:///a%20b/%D1%8F", "file://localhost/a%20b/я", "file:/a b/я"] {
            assert_eq!(file_path(uri), Some("/a b/я".into()));
        }
        for uri in ["", "# file:///a", "file:", "file://host", "https://example.org/a"] {
            assert_eq!(file_path(uri), None);
        }
    }
}
