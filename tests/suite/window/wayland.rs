//! The viewer under Weston, which like GNOME draws no title bars. Weston itself shows on a virtual X
//! display, so that xdotool can be its keyboard and mouse.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Command, Stdio};

use smithay_client_toolkit::reexports::client::globals::{GlobalListContents, registry_queue_init};
use smithay_client_toolkit::reexports::client::protocol::{
    wl_buffer::WlBuffer, wl_compositor::WlCompositor, wl_data_device::WlDataDevice,
    wl_data_device_manager as manager, wl_data_offer::WlDataOffer, wl_data_source as source,
    wl_pointer as pointer, wl_registry::WlRegistry, wl_seat::WlSeat, wl_shm,
    wl_shm_pool::WlShmPool, wl_surface::WlSurface,
};
use smithay_client_toolkit::reexports::client::{
    Connection, Dispatch, Proxy, QueueHandle, event_created_child,
};
use smithay_client_toolkit::reexports::protocols::xdg::shell::client::{
    xdg_surface,
    xdg_toplevel::XdgToplevel,
    xdg_wm_base::{self, XdgWmBase},
};

use crate::program::{Folder, Ran};
use crate::screen::{Running, Screen, Viewer, eventually};

const SIZE: [usize; 2] = [1366, 768];

#[test]
fn the_window_has_a_title_bar_a_clipboard_and_takes_dropped_files() {
    let stem = "title: Stem\naxiom: F\n";
    let folder = Folder::with("a.grow", stem);
    let runtime = Folder::new();
    let socket = runtime.path("wayland");
    let connect = |mut command: Command| {
        command.env("XDG_RUNTIME_DIR", runtime.path("")).env("WAYLAND_DISPLAY", "wayland");
        command
    };
    let screen = Screen::new(SIZE);
    // The pixman renderer of Weston 10 can crash, so this uses its default, OpenGL.
    let mut weston = screen
        .command("weston --backend=x11-backend.so --no-config --socket=wayland --idle-time=0");
    weston.args([format!("--width={}", SIZE[0]), format!("--height={}", SIZE[1])]);
    let weston = weston.env("XDG_RUNTIME_DIR", runtime.path("")).stderr(Stdio::null()).spawn();
    let _weston = Running(weston.expect("this test needs Weston"));
    assert!(eventually(|| UnixStream::connect(&socket).is_ok()));

    // No other program can read a window's title, so the test reads the viewer's log of messages.
    let mut program = connect(folder.command("a.grow"));
    program.env("WAYLAND_DEBUG", "client").stderr(File::create(runtime.path("log")).unwrap());
    let viewer = Viewer::start(&mut program, screen);
    let wait_for = |message: &str| {
        let is_sent = eventually(|| runtime.read("log").contains(message));
        assert!(is_sent, "no {message} in:\n{}", runtime.read("log"));
    };
    wait_for("set_app_id(\"arbora\")");
    wait_for("set_title(\"Stem, step 4 -");
    // The parts of the frame that winit draws are subsurfaces.
    wait_for("get_subsurface(");
    // Weston follows only the pointer's motion, so a sweep into a corner is what aligns the two.
    viewer.input(&format!("mousemove {} {} mousemove 0 0 mousemove 680 380", SIZE[0], SIZE[1]));
    let has_keyboard = |line: &str| line.contains("wl_keyboard") && line.contains(".enter(");
    assert!(eventually(|| runtime.read("log").lines().any(has_keyboard)));

    // Weston gives the keyboard to wl-paste and wl-copy while they run, and then gives it back.
    let entries = || runtime.read("log").lines().filter(|line| has_keyboard(line)).count();
    viewer.input("key e ctrl+a ctrl+c");
    wait_for("set_selection(");
    let before = entries();
    assert_eq!(Ran::of(&mut connect(viewer.screen.command("wl-paste --no-newline"))).out, stem);
    assert!(eventually(|| entries() > before));
    viewer.input("key ctrl+End numbersign ctrl+v ctrl+s");
    assert!(eventually(|| folder.read("a.grow") == format!("{stem}#{stem}")));

    let mut copy = connect(viewer.screen.command("wl-copy --foreground"));
    let before = entries();
    let _owner = Running(copy.arg("title: Ель\naxiom: F").spawn().unwrap());
    assert!(eventually(|| entries() > before));
    viewer.input("key ctrl+a ctrl+v ctrl+s");
    wait_for("set_title(\"Ель, step 4 -");

    folder.write("дуб 1.grow", "title: Dropped\naxiom: F");
    let uri = format!("file://{}%D0%B4%D1%83%D0%B1%201.grow\r\n", folder.path("").display());
    let before = entries();
    drop_on(&viewer, &socket, uri);
    assert!(eventually(|| entries() > before));
    wait_for("set_title(\"Dropped, step 4 -");
    viewer.leave_by("ctrl+q");
}

/// What the compositor has told the program that a file is dragged from.
#[derive(Debug, Default)]
struct Dragger {
    uri: String,
    is_configured: bool,
    is_hovered: bool,
    press_serial: Option<u32>,
    is_accepted: bool,
    is_finished: bool,
}

/// Plays a file manager: covers the screen, begins a drag, uncovers the viewer, and drops.
fn drop_on(viewer: &Viewer, socket: &Path, uri: String) {
    let connection = Connection::from_socket(UnixStream::connect(socket).unwrap()).unwrap();
    let (globals, mut events) = registry_queue_init::<Dragger>(&connection).unwrap();
    let queue = &events.handle();
    let mut dragger = Dragger { uri, ..Default::default() };
    let mut wait = |input: &str, is_done: fn(&Dragger) -> bool| {
        let is_done = eventually(|| {
            events.roundtrip(&mut dragger).unwrap();
            viewer.input(input);
            is_done(&dragger)
        });
        assert!(is_done, "after {input}: {dragger:?}");
        dragger.press_serial
    };
    let wiggle = "mousemove 670 380 mousemove 680 380";

    let compositor: WlCompositor = globals.bind(queue, 1..=1, ()).unwrap();
    let shell: XdgWmBase = globals.bind(queue, 1..=1, ()).unwrap();
    let memory: wl_shm::WlShm = globals.bind(queue, 1..=1, ()).unwrap();
    let seat: WlSeat = globals.bind(queue, 1..=1, ()).unwrap();
    let manager: manager::WlDataDeviceManager = globals.bind(queue, 3..=3, ()).unwrap();
    seat.get_pointer(queue, ());
    let surface = compositor.create_surface(queue, ());
    let window = shell.get_xdg_surface(&surface, queue, ()).get_toplevel(queue, ());
    surface.commit();
    wait(wiggle, |dragger| dragger.is_configured);
    let [width, height] = SIZE.map(|side| side as i32);
    let pixels = tempfile::tempfile().unwrap();
    pixels.set_len((4 * width * height) as u64).unwrap();
    let pool = memory.create_pool(pixels.as_fd(), 4 * width * height, queue, ());
    let buffer =
        pool.create_buffer(0, width, height, 4 * width, wl_shm::Format::Xrgb8888, queue, ());
    surface.attach(Some(&buffer), 0, 0);
    surface.commit();
    wait(wiggle, |dragger| dragger.is_hovered);

    let serial = wait("mousedown 1", |dragger| dragger.press_serial.is_some()).unwrap();
    let source = manager.create_data_source(queue, ());
    source.offer("text/uri-list".to_owned());
    source.set_actions(manager::DndAction::Copy | manager::DndAction::Move);
    manager.get_data_device(&seat, queue, ()).start_drag(Some(&source), &surface, None, serial);
    window.destroy();
    wait(wiggle, |dragger| dragger.is_accepted);
    wait("mouseup 1", |dragger| dragger.is_finished);
}

/// Lists the kinds of object, each with the handler of its events if they matter.
macro_rules! handle {
    ($($object:ty $(: |$dragger:pat, $proxy:pat, $event:pat_param| $body:expr)?;)*) => {$(
        impl Dispatch<$object, ()> for Dragger {
            fn event(
                _dragger: &mut Self,
                _proxy: &$object,
                _event: <$object as Proxy>::Event,
                _: &(),
                _: &Connection,
                _: &QueueHandle<Self>,
            ) {
                $(let ($dragger, $proxy, $event) = (_dragger, _proxy, _event); $body)?
            }

            event_created_child!(Dragger, $object, [0 => (WlDataOffer, ())]);
        }
    )*};
}

handle! {
    WlBuffer; WlCompositor; WlDataDevice; WlDataOffer; WlSeat; WlShmPool; WlSurface; XdgToplevel;
    manager::WlDataDeviceManager; wl_shm::WlShm;
    // Weston takes the pointer from a program that does not answer.
    XdgWmBase: |_, shell, event| {
        if let xdg_wm_base::Event::Ping { serial } = event {
            shell.pong(serial);
        }
    };
    xdg_surface::XdgSurface: |dragger, surface, event| {
        if let xdg_surface::Event::Configure { serial } = event {
            surface.ack_configure(serial);
            dragger.is_configured = true;
        }
    };
    pointer::WlPointer: |dragger, _, event| match event {
        pointer::Event::Enter { .. } => dragger.is_hovered = true,
        pointer::Event::Button { serial, .. } => dragger.press_serial = Some(serial),
        _ => {}
    };
    source::WlDataSource: |dragger, _, event| match event {
        source::Event::Action { dnd_action } => {
            dragger.is_accepted = dnd_action.into_result().ok() == Some(manager::DndAction::Copy)
        }
        source::Event::Send { fd, .. } => File::from(fd).write_all(dragger.uri.as_bytes()).unwrap(),
        source::Event::DndFinished => dragger.is_finished = true,
        _ => {}
    };
}

impl Dispatch<WlRegistry, GlobalListContents> for Dragger {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}
