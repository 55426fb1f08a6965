//! The renderers against direct computation.

mod head;
mod matrix;
mod panner;
mod support;
mod transaural;
