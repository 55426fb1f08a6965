//! Reads, works on and writes blocks of sound: each on a core of its own, if that pays.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use crate::{Error, Result};

/// The blocks that are on their way at once.
const IN_FLIGHT: usize = 6;
/// For fewer blocks, threads take longer to start than they save.
const FEWEST_BLOCKS: usize = 16;

/// The cores that one file may use. A batch has a file on each core already.
pub(super) fn free_cores() -> usize {
    let is_in_batch = rayon::current_thread_index().is_some();
    if is_in_batch { 1 } else { thread::available_parallelism().map_or(1, usize::from) }
}

/// Takes `count` blocks through the three steps, in their order. A step gets each one's number.
/// Blocks are copies of `empty`, and are used again. The first error ends all steps.
pub fn run<B: Clone + Send>(
    count: usize,
    mut empty: B,
    mut read: impl FnMut(usize, &mut B) -> Result<()> + Send,
    mut work: impl FnMut(usize, &mut B) -> Result<()>,
    mut write: impl FnMut(usize, &mut B) -> Result<()> + Send,
) -> Result<()> {
    if count < FEWEST_BLOCKS || free_cores() == 1 {
        return (0..count).try_for_each(|number| {
            read(number, &mut empty)?;
            work(number, &mut empty)?;
            write(number, &mut empty)
        });
    }
    let (to_read, unread) = channel();
    let (to_work, unworked) = channel();
    let (to_write, unwritten) = channel();
    (0..IN_FLIGHT).for_each(|_| drop(to_read.send(empty.clone())));
    thread::scope(|scope| {
        let reader = thread::Builder::new()
            .spawn_scoped(scope, move || pass_on(count, unread, read, to_work))
            .map_err(Error::no_thread)?;
        let writer = thread::Builder::new()
            .spawn_scoped(scope, move || pass_on(count, unwritten, write, to_read))
            .map_err(Error::no_thread)?;
        let worked = pass_on(count, unworked, work, to_write);
        [reader, writer]
            .into_iter()
            .try_for_each(|step| step.join().map_err(|_| Error::bug("Reading or writing"))?)?;
        worked
    })
}

/// A step that ends drops its channels, which ends the others.
fn pass_on<B>(
    count: usize,
    from: Receiver<B>,
    mut step: impl FnMut(usize, &mut B) -> Result<()>,
    to: Sender<B>,
) -> Result<()> {
    for (number, mut block) in (0..count).zip(from) {
        step(number, &mut block)?;
        // The reader has ended before the last blocks come back to it.
        let _ = to.send(block);
    }
    Ok(())
}

#[cfg(test)]
mod tests {

    use super::*;

    #[test]
    fn blocks_keep_their_order_and_an_error_in_any_step_ends_all() {
        for (count, failing) in [(3, 9), (500, 9), (500, 0), (500, 1), (500, 2)] {
            let mut written = Vec::new();
            let check = |step: usize, number: usize| {
                ensure!(step != failing || number < 200, "step {step}");
                Ok(())
            };
            let outcome = run(
                count,
                0,
                |number, block| check(0, number).map(|()| *block = number),
                |number, block| check(1, number).map(|()| *block *= 2),
                |number, block| check(2, number).map(|()| written.push(*block)),
            );
            assert_eq!(
                outcome.err().map(|error| error.to_string()),
                (failing < 3).then(|| format!("step {failing}"))
            );
            assert!(
                written.into_iter().eq((0..if failing < 3 { 200 } else { count }).map(|number| 2 * number))
            );
        }
    }
}
