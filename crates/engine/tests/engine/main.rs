//! The renderers against direct computation.

mod head;
mod matrix;
mod support;
mod transaural;
