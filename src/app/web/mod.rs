//! The library as the playground's worker calls it: a request in JSON, and a response in JSON.
//!
//! The worker writes a request where [`gentzen_request`] says, calls [`gentzen_respond`], and reads the
//! response. A panic ends the instance, and leaves its message as the response.

mod jobs;

use std::cell::RefCell;

thread_local! {
    /// The request, and then the response.
    static MESSAGE: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes room for a request of this many bytes, and says where.
#[unsafe(no_mangle)]
extern "C" fn gentzen_request(length: usize) -> *mut u8 {
    MESSAGE.set(vec![0; length]);
    gentzen_response()
}

#[unsafe(no_mangle)]
extern "C" fn gentzen_respond() {
    std::panic::set_hook(Box::new(|panic| {
        MESSAGE.set(panic.to_string().into_bytes())
    }));
    let response = jobs::respond(&MESSAGE.take());
    MESSAGE.set(response.to_string().into_bytes());
}

#[unsafe(no_mangle)]
extern "C" fn gentzen_response() -> *mut u8 {
    MESSAGE.with_borrow_mut(|message| message.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn gentzen_response_length() -> usize {
    MESSAGE.with_borrow(Vec::len)
}
