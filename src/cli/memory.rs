//! The system's allocator, with huge pages for large blocks. Linux mostly gives those only on request.
//!
//! They spare a whole tree of 50 MB a tenth of its time, in page faults and in finding its pages.

use std::alloc::{GlobalAlloc, Layout, System};

/// The size of a huge page.
const HUGE: usize = 2 << 20;

/// The allocator of the `omega` command.
pub struct HugePages;

/// Rounds a large block up, so that its mapping with the allocator's own header is whole huge pages.
/// Only such a mapping starts at one, and keeps them when it grows.
#[inline]
fn rounded(layout: Layout) -> Layout {
    const HEADER: usize = 1024;
    if layout.size() < HUGE {
        return layout;
    }
    let size = (layout.size() + HEADER).next_multiple_of(HUGE) - HEADER;
    Layout::from_size_align(size, layout.align()).unwrap_or(layout)
}

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    const PAGE: usize = 4096;
    if size >= HUGE && !block.is_null() {
        // The advice covers whole pages, or it would split the block's mapping, which then could not be moved.
        let before = block.addr() % PAGE;
        // SAFETY: these pages are mapped, and this advice changes neither their content nor their access.
        unsafe { libc::madvise(block.wrapping_sub(before).cast(), size + before, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: each method hands the work to the system's allocator. A layout is rounded alike whenever it is
// passed on, and never to a smaller or an invalid one.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let layout = rounded(layout);
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let layout = rounded(layout);
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let size = Layout::from_size_align(size, layout.align()).map_or(size, |new| rounded(new).size());
        advised(unsafe { System.realloc(block, rounded(layout), size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, rounded(layout)) }
    }
}
