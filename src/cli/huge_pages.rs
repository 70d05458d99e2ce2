//! An allocator that asks Linux for huge pages under big blocks. Where they are given only on request,
//! faulting in a 50 MB document and its tree page by page takes a fifth of a whole-tree run.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, with that request added.
pub struct HugePages;

/// Below this, rounding up to huge pages would show in the memory of a run that needs little.
const BIG: usize = 16 << 20;

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= BIG && !block.is_null() {
        let offset = block.addr() % 4096;
        // SAFETY: this advice changes neither the content nor the access rights of any page,
        // and an address that the kernel dislikes only makes the call fail.
        unsafe { libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (size, BIG);
    block
}

// SAFETY: every call goes to `System` with the caller's own arguments, and its result is returned unchanged.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
