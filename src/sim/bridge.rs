//! The `cxx` bridge to the shim: all the unsafe code of the crate.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::pin::Pin;
use std::ptr::{self, NonNull};

use cxx::UniquePtr;
use ffi::Model;
pub(super) use ffi::create;

use crate::chip::pins::ChipSet;

const MOST_CHIPS: usize = ChipSet::BITS as usize;

#[cxx::bridge(namespace = "lcd")]
mod ffi {
    // Sound because no method of `Model` throws or keeps a reference, and `create` turns its
    // exceptions into `Err`.
    unsafe extern "C++" {
        include!("model.h");

        type Model;

        // A shared struct for these would need cxx in the build of a user's design.
        #[allow(clippy::too_many_arguments)]
        fn create(
            name: &CxxString,
            is_library: bool,
            fill: i32,
            seed: i32,
            inputs: u64,
            now: u64,
            sample_hz: u32,
            flags: u32,
            claimed_cycles: u32,
            plusargs: &CxxString,
        ) -> Result<UniquePtr<Model>>;

        unsafe fn run_together(
            chips: *const *mut Model,
            results: *mut u64,
            count: usize,
            first: u64,
            cycles: u64,
        );

        fn settle(self: Pin<&mut Model>, inputs: u64, now: u64) -> u64;
        fn run(self: Pin<&mut Model>, first: u64, cycles: u64) -> u64;
        fn next_event(self: Pin<&mut Model>) -> u64;
        fn lcd_words(self: &Model) -> &[u64; 164];
        fn stop_cause(self: &Model) -> &CxxString;
        fn claim_refutation(self: &Model) -> &CxxString;
        fn assert_from(self: Pin<&mut Model>, time: u64);
        fn held_failure(self: &Model) -> &CxxString;
        fn held_failure_time(self: &Model) -> u64;
        fn take_dump(self: Pin<&mut Model>) -> &CxxString;
        fn finish(self: Pin<&mut Model>);
        fn take_coverage(self: Pin<&mut Model>, path: &CxxString);
    }
}

/// Owns a model. `UniquePtr` alone would call into C++ for the pointer on every use.
pub(super) struct Handle {
    model: NonNull<Model>,
    _owner: UniquePtr<Model>,
}

impl Handle {
    pub fn new(mut owner: UniquePtr<Model>) -> Self {
        // SAFETY: the reference only gives a pointer, which `get` pins again.
        let model = NonNull::from(unsafe { owner.pin_mut().get_unchecked_mut() });
        Self {
            model,
            _owner: owner,
        }
    }

    #[inline(always)]
    pub fn get(&mut self) -> Pin<&mut Model> {
        // SAFETY: the model stays in place on the heap while its owner lives, and this is the only
        // way to it.
        unsafe { Pin::new_unchecked(self.model.as_mut()) }
    }
}

/// Chips that are to run in lockstep.
pub(super) struct Lockstep<'a> {
    chips: [*mut Model; MOST_CHIPS],
    count: usize,
    borrowed: PhantomData<&'a mut Handle>,
}

impl<'a> Lockstep<'a> {
    pub fn new() -> Self {
        Self {
            chips: [ptr::null_mut(); MOST_CHIPS],
            count: 0,
            borrowed: PhantomData,
        }
    }

    pub fn add(&mut self, chip: &'a mut Handle) {
        self.chips[self.count] = chip.model.as_ptr();
        self.count += 1;
    }

    /// Returns what `Model::run` would for each chip.
    pub fn run(self, first: u64, cycles: u64) -> [u64; MOST_CHIPS] {
        let mut results = [0; MOST_CHIPS];
        // SAFETY: the first `count` entries are distinct live models, each borrowed for `'a`.
        unsafe {
            ffi::run_together(
                self.chips.as_ptr(),
                results.as_mut_ptr(),
                self.count,
                first,
                cycles,
            )
        };
        results
    }
}

// SAFETY: a model owns its Verilator context, and makes it the thread's before any code that uses it.
unsafe impl Send for Handle {}
