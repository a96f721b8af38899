//! The program's allocator: the system's, with large blocks on huge pages.
//!
//! A large script is a few dozen large arrays, many of them read at random. On small pages, faults and misses in
//! the TLB take a third of its time. The library leaves this choice to the program that uses it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

const HUGE_PAGE: usize = 2 << 20;

/// Smaller blocks are better reused, which the system's allocator does.
const LARGE: usize = 2 * HUGE_PAGE;

pub struct HugePages;

/// The length of the block's own mapping, if it gets one. A mapping is aligned to a small page at least.
#[inline]
fn mapped_length(layout: Layout) -> Option<usize> {
    (layout.size() >= LARGE && layout.align() <= 4096).then(|| layout.size().next_multiple_of(HUGE_PAGE))
}

fn or_null(block: *mut libc::c_void) -> *mut u8 {
    if block == libc::MAP_FAILED { ptr::null_mut() } else { block.cast() }
}

/// Zeroed memory, or null.
#[cold]
fn map(length: usize) -> *mut u8 {
    let (access, sharing) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping overlaps nothing, and the advice changes no content.
    unsafe {
        let block = libc::mmap(ptr::null_mut(), length, access, sharing, -1, 0);
        if block != libc::MAP_FAILED {
            libc::madvise(block, length, libc::MADV_HUGEPAGE);
        }
        or_null(block)
    }
}

// SAFETY: a block's layout alone says whether it is a mapping or the system's, so it is resized and freed as it was
// made. Callers pass the layout that the block has, and a valid new size.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        mapped_length(layout).map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        mapped_length(layout).map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match mapped_length(layout) {
            Some(length) => _ = unsafe { libc::munmap(block.cast(), length) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let resized = Layout::from_size_align_unchecked(size, layout.align());
            match (mapped_length(layout), mapped_length(resized)) {
                (None, None) => System.realloc(block, layout, size),
                (Some(old), Some(new)) => or_null(libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE)),
                _ => {
                    let moved = self.alloc(resized);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_keeps_its_content_as_it_grows_into_a_mapping_and_shrinks_out_of_it() {
        let mut numbers: Vec<usize> = (0..100).collect();
        for length in [LARGE / 8, LARGE / 2, LARGE / 7, 50] {
            numbers.truncate(length);
            numbers.extend(numbers.len()..length);
            numbers.shrink_to_fit();
            assert!(numbers.iter().copied().eq(0..length));
        }
        assert!(vec![0u8; LARGE + 1].iter().all(|&byte| byte == 0));
    }
}
