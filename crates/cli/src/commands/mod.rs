//! One module for each command: its flags, its call to the library, and what it prints.

pub mod bursts;
pub mod calibrate;
pub mod check;
pub mod convert;
pub mod demo;
pub mod design;
pub mod ears;
pub mod export;
pub mod import;
pub mod info;
pub mod inspect;
pub mod layout;
pub mod measure;
pub mod new;
pub mod play;
pub mod render;
pub mod report;
pub mod separation;
pub mod simulate;
pub mod study;
pub mod sweep;
pub mod track;
