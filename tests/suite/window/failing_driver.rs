//! A Vulkan driver that is Mesa's software one, except while the file `$OUTAGE` exists. Then every
//! submission loses its device, and no device can be created. Each refusal is noted in that file.
//!
//! This is no module of the suite: `lost_device.rs` compiles it as a library of its own.

use std::ffi::{CStr, c_char, c_int};
use std::io::Write;
use std::mem::transmute;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

const INITIALIZATION_FAILED: i32 = -3;
const DEVICE_LOST: i32 = -4;

type Lookup = unsafe extern "C" fn(usize, *const c_char) -> usize;
type Call = unsafe extern "C" fn(usize, usize, usize, usize) -> i32;

static DEVICE_LOOKUP: AtomicUsize = AtomicUsize::new(0);
static CREATE_DEVICE: AtomicUsize = AtomicUsize::new(0);
static SUBMIT: AtomicUsize = AtomicUsize::new(0);
static WAIT_IDLE: AtomicUsize = AtomicUsize::new(0);

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> usize;
    fn dlsym(library: usize, name: *const c_char) -> usize;
}

unsafe fn mesa(name: &CStr) -> usize {
    const RTLD_NOW: c_int = 2;
    dlsym(dlopen(c"libvulkan_lvp.so".as_ptr(), RTLD_NOW), name.as_ptr())
}

fn refuses(what: &str) -> bool {
    let file = std::fs::File::options().append(true).open(std::env::var_os("OUTAGE").unwrap());
    file.and_then(|mut file| writeln!(file, "{what}")).is_ok()
}

unsafe extern "C" fn create_device(a: usize, b: usize, c: usize, d: usize) -> i32 {
    let real: Call = transmute(CREATE_DEVICE.load(SeqCst));
    if refuses("create") { INITIALIZATION_FAILED } else { real(a, b, c, d) }
}

/// A lost device leaves no wait hanging, and touches no memory that is freed afterwards. So the
/// work is still submitted, and is finished before the loss is reported.
unsafe extern "C" fn submit(a: usize, b: usize, c: usize, d: usize) -> i32 {
    let result = transmute::<usize, Call>(SUBMIT.load(SeqCst))(a, b, c, d);
    if !refuses("submit") {
        return result;
    }
    transmute::<usize, unsafe extern "C" fn(usize) -> i32>(WAIT_IDLE.load(SeqCst))(a);
    DEVICE_LOST
}

unsafe extern "C" fn device_lookup(device: usize, name: *const c_char) -> usize {
    wrap(name, transmute::<usize, Lookup>(DEVICE_LOOKUP.load(SeqCst))(device, name))
}

unsafe fn wrap(name: *const c_char, real: usize) -> usize {
    let (slot, wrapper) = match CStr::from_ptr(name).to_bytes() {
        _ if real == 0 => return 0,
        b"vkGetDeviceProcAddr" => (&DEVICE_LOOKUP, device_lookup as Lookup as usize),
        b"vkCreateDevice" => (&CREATE_DEVICE, create_device as Call as usize),
        b"vkQueueSubmit" => (&SUBMIT, submit as Call as usize),
        b"vkQueueWaitIdle" => (&WAIT_IDLE, real),
        _ => return real,
    };
    slot.store(real, SeqCst);
    wrapper
}

#[no_mangle]
unsafe extern "C" fn vk_icdGetInstanceProcAddr(instance: usize, name: *const c_char) -> usize {
    wrap(name, transmute::<usize, Lookup>(mesa(c"vk_icdGetInstanceProcAddr"))(instance, name))
}

#[no_mangle]
unsafe extern "C" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: *mut u32) -> i32 {
    let real = mesa(c"vk_icdNegotiateLoaderICDInterfaceVersion");
    transmute::<usize, unsafe extern "C" fn(*mut u32) -> i32>(real)(version)
}
