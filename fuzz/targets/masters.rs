//! ADM that is accepted can be asked for every object's place.
#![no_main]

mod use_master;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use_master::use_master(bytes);
});
