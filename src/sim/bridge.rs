//! The `cxx` bridge to the shim: all the unsafe code of the crate.
#![allow(unsafe_code)]

pub(super) use ffi::{Model, create};

#[cxx::bridge(namespace = "lcd")]
mod ffi {
    // Sound because no method of `Model` throws or keeps a reference, and `create` turns its
    // exceptions into `Err`.
    unsafe extern "C++" {
        include!("model.h");

        type Model;

        fn create(
            name: &CxxString,
            is_library: bool,
            fill: i32,
            seed: i32,
            inputs: u32,
            plusargs: &CxxString,
        ) -> Result<UniquePtr<Model>>;

        fn settle(self: Pin<&mut Model>, inputs: u32) -> u32;
        fn run(self: Pin<&mut Model>, inputs: u32, cycles: u32, until_idle: bool) -> u64;
        fn segment_word(self: &Model, index: usize) -> u64;
        fn internals(self: &Model) -> u64;
        fn fault(self: &Model) -> &CxxString;
        fn finish(self: Pin<&mut Model>);
        fn take_coverage(self: Pin<&mut Model>, path: &CxxString);
    }
}

// SAFETY: a model owns its Verilator context, and makes it the thread's context on every call.
unsafe impl Send for Model {}
