//! The program. When the system refuses it memory, a stack or a thread, it ends as undecided and says so.
//!
//! That is not the library's to arrange: a program that uses it has its own allocator and panic hook.

#[path = "app/allocator.rs"]
mod allocator;

use std::io;
use std::process::ExitCode;
use std::sync::Once;

const UNDECIDED: i32 = 3;
const NO_MEMORY: &str = "undecided: the system has refused to give more memory\n";
const NO_THREAD: &str =
    "undecided: the system has refused to start a thread, or to give it memory\n";

/// As much as the main thread usually has.
const STACK: usize = 8 << 20;

/// Ends the process at once, without allocating or taking a lock that another thread may hold.
#[cold]
fn give_up(message: &str) -> ! {
    static SAID: Once = Once::new();
    // SAFETY: the pointer and the length are those of a live string, and `_exit` has no precondition.
    unsafe {
        SAID.call_once(|| _ = libc::write(2, message.as_ptr().cast(), message.len() as _));
        libc::_exit(UNDECIDED)
    }
}

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

/// What to say for a panic with this message, if it reports a refusal. Stacks and threads don't come from
/// the allocator, and `stacker`, `rayon` and the standard library all panic with the system's error.
fn refusal_in(panic: &str) -> Option<&'static str> {
    let reports = |code| {
        let error = io::Error::from_raw_os_error(code);
        panic.contains(&format!("{error}")) || panic.contains(&format!("{error:?}"))
    };
    let refusals = [(libc::ENOMEM, NO_MEMORY), (libc::EAGAIN, NO_THREAD)];
    Some(refusals.into_iter().find(|it| reports(it.0))?.1)
}

fn main() -> ExitCode {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload().downcast_ref::<String>();
        match message.and_then(|message| refusal_in(message)) {
            Some(refusal) => give_up(refusal),
            None => report(panic),
        }
    }));
    // The main thread's own stack grows on demand, and a refusal to grow it is a segmentation fault.
    stacker::grow(STACK, gentzen::run_command_line)
}
