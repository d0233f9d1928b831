//! The program's allocator, which is no part of the library.
//!
//! Loading rules makes many small blocks, which mimalloc is quick with. A search grows a few very large ones. Each of
//! those is a mapping of its own, so it grows with no copy, goes back to the system at once, and can have huge pages.

use std::alloc::{GlobalAlloc, Layout, System};

use libmimalloc_sys::{mi_free, mi_malloc, mi_realloc, mi_zalloc};

/// The most bytes of a small block, and the fewest of a large one.
const SMALL: usize = 8 << 10;
const LARGE: usize = 512 << 10;

pub(super) struct Allocator;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        super::give_up(super::NO_MEMORY);
    }
    block
}

/// Where a block comes from.
#[derive(Clone, Copy)]
enum Source {
    Small,
    Large,
    /// It is of a size in between, or needs an alignment that neither of the others promises.
    System,
}

#[inline]
fn source(layout: Layout) -> Source {
    match (layout.size(), layout.align()) {
        (size, align) if align > size.min(16) => Source::System,
        (..=SMALL, _) => Source::Small,
        (LARGE.., _) => Source::Large,
        _ => Source::System,
    }
}

// SAFETY: a block's layout alone says where it comes from, and it goes back there. mimalloc aligns a block as
// `malloc` does, to 16 bytes if it is that long, and a mapping starts a page.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(match source(layout) {
            Source::Small => unsafe { mi_malloc(layout.size()).cast() },
            Source::Large => unsafe { Large.alloc(layout) },
            Source::System => unsafe { System.alloc(layout) },
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(match source(layout) {
            Source::Small => unsafe { mi_zalloc(layout.size()).cast() },
            Source::Large => unsafe { Large.alloc_zeroed(layout) },
            Source::System => unsafe { System.alloc_zeroed(layout) },
        })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            granted(match (source(old), source(new)) {
                (Source::Small, Source::Small) => mi_realloc(block.cast(), size).cast(),
                (Source::System, Source::System) => System.realloc(block, old, size),
                (Source::Large, Source::Large) => Large.realloc(block, old, size),
                _ => {
                    let moved = self.alloc(new);
                    moved.copy_from_nonoverlapping(block, size.min(old.size()));
                    self.dealloc(block, old);
                    moved
                }
            })
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match source(layout) {
            Source::Small => unsafe { mi_free(block.cast()) },
            Source::Large => unsafe { Large.dealloc(block, layout) },
            Source::System => unsafe { System.dealloc(block, layout) },
        }
    }
}

#[cfg(target_os = "linux")]
use mappings::Mappings as Large;
#[cfg(not(target_os = "linux"))]
use std::alloc::System as Large;

#[cfg(target_os = "linux")]
mod mappings {
    use std::alloc::{GlobalAlloc, Layout};
    use std::ptr::null_mut;

    const HUGE_PAGE: usize = 2 << 20;

    pub(super) struct Mappings;

    fn mapped(start: *mut libc::c_void) -> *mut u8 {
        if start == libc::MAP_FAILED {
            null_mut()
        } else {
            start.cast()
        }
    }

    // SAFETY: each block is the whole of one private mapping, whose length follows from the block's size.
    unsafe impl GlobalAlloc for Mappings {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            let length = layout.size().next_multiple_of(HUGE_PAGE);
            let (access, kind) = (
                libc::PROT_READ | libc::PROT_WRITE,
                libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
            );
            let block = mapped(unsafe { libc::mmap(null_mut(), length, access, kind, -1, 0) });
            if !block.is_null() {
                // It is only advice, so a refusal changes nothing.
                unsafe { libc::madvise(block.cast(), length, libc::MADV_HUGEPAGE) };
            }
            block
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            unsafe { self.alloc(layout) }
        }

        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            let [old, new] = [layout.size(), size].map(|it| it.next_multiple_of(HUGE_PAGE));
            mapped(unsafe { libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE) })
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            unsafe { libc::munmap(block.cast(), layout.size().next_multiple_of(HUGE_PAGE)) };
        }
    }
}
