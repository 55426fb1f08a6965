//! Cuts a long sound in time, so that several cores work on it at once.
//!
//! The cores take the pieces in turn. Reading and writing go round from core to core, so both stay in order and no
//! file needs to seek. Each piece starts with the last blocks of the one before, in which a renderer's memory fills.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use super::pipeline::free_cores;
use crate::{Error, Result};

/// The blocks that a piece adds to the output.
const PIECE: usize = 24;
/// In blocks. A longer run-up would waste more than an eighth of the work.
const LONGEST_RUN_UP: usize = 3;
/// Reading is about a sixth of the work, and only one core reads at a time. More would mostly take memory.
const MOST_CORES: usize = 4;
/// For fewer pieces, threads and their memory cost more than they save.
const FEWEST_PIECES: usize = 4;

/// How a sound is cut.
#[derive(Debug, Clone, Copy)]
pub struct Cutting {
    blocks: usize,
    run_up: usize,
    cores: usize,
}

/// What one core is handed by the core before it, and hands to the next.
struct Relay<T> {
    from: Receiver<T>,
    to: Sender<T>,
}

/// A relay for each core. The first core has its turn at once.
fn ring<T>(cores: usize, baton: T) -> Vec<Relay<T>> {
    let (mut senders, receivers): (Vec<Sender<T>>, Vec<Receiver<T>>) = (0..cores).map(|_| channel()).unzip();
    drop(senders[0].send(baton));
    senders.rotate_left(1);
    receivers.into_iter().zip(senders).map(|(from, to)| Relay { from, to }).collect()
}

impl Cutting {
    /// For so many blocks, and work that forgets its input after `run_up` of them. None if cutting would not pay.
    pub fn new(blocks: usize, run_up: usize) -> Option<Self> {
        let cores = free_cores().min(MOST_CORES);
        let pays = cores > 1 && run_up <= LONGEST_RUN_UP && blocks >= FEWEST_PIECES * PIECE;
        pays.then_some(Self { blocks, run_up, cores })
    }

    /// As [`pipeline::run`](super::pipeline::run), but `work` is given a whole piece with its run-up, and the number
    /// of its first block. Each core has a clone of `work`, which must start afresh with each piece.
    pub fn run<B: Clone + Send>(
        self,
        empty: B,
        read: impl FnMut(usize, &mut B) -> Result<()> + Send,
        work: impl FnMut(usize, &mut [B]) -> Result<()> + Clone + Send,
        write: impl FnMut(usize, &mut B) -> Result<()> + Send,
    ) -> Result<()> {
        let relays = ring(self.cores, (read, Vec::new())).into_iter().zip(ring(self.cores, write));
        thread::scope(|scope| {
            let mut threads = Vec::new();
            for (core, (reading, writing)) in relays.enumerate() {
                let (empty, work) = (empty.clone(), work.clone());
                let take_turns = move || self.take_turns(core, empty, reading, work, writing);
                threads
                    .push(thread::Builder::new().spawn_scoped(scope, take_turns).map_err(Error::no_thread)?);
            }
            let outcomes: Vec<_> = threads.into_iter().map(|thread| thread.join()).collect();
            outcomes.into_iter().try_for_each(|outcome| outcome.map_err(|_| Error::bug("Rendering"))?)
        })
    }

    /// One core's part. A core that fails drops its relays, which ends the others.
    fn take_turns<B: Clone>(
        self,
        core: usize,
        empty: B,
        reading: Relay<(impl FnMut(usize, &mut B) -> Result<()>, Vec<B>)>,
        mut work: impl FnMut(usize, &mut [B]) -> Result<()>,
        writing: Relay<impl FnMut(usize, &mut B) -> Result<()>>,
    ) -> Result<()> {
        let mut room = vec![empty; self.run_up + PIECE];
        for start in (core * PIECE..self.blocks).step_by(self.cores * PIECE) {
            let Ok((mut read, mut run_up)) = reading.from.recv() else { break };
            let early = run_up.len();
            let piece = &mut room[..early + PIECE.min(self.blocks - start)];
            piece[..early].swap_with_slice(&mut run_up);
            (start..).zip(&mut piece[early..]).try_for_each(|(number, block)| read(number, block))?;
            // The next core has ended if there is no piece left for it.
            drop(reading.to.send((read, piece[piece.len() - self.run_up..].to_vec())));

            work(start - early, piece)?;

            let Ok(mut write) = writing.from.recv() else { break };
            (start..).zip(&mut piece[early..]).try_for_each(|(number, block)| write(number, block))?;
            drop(writing.to.send(write));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_join_as_if_one_core_had_worked_and_an_error_in_any_step_ends_all() {
        const NONE: usize = 3;
        for (blocks, cores, failing) in
            [(97, 2, NONE), (500, 3, NONE), (480, 4, NONE), (500, 2, 0), (500, 3, 1), (500, 4, 2)]
        {
            let check = |step: usize, number: usize| {
                ensure!(step != failing || number < 200, "step {step}");
                Ok(())
            };
            // Each block becomes the sum of itself and the two before it.
            let add_up = |first: usize, piece: &mut [usize]| {
                assert_eq!(piece[0], first);
                for index in (0..piece.len()).rev() {
                    piece[index] = piece[index.saturating_sub(2)..=index].iter().sum();
                }
                check(1, first)
            };
            let mut written = Vec::new();
            let outcome = Cutting { blocks, run_up: 2, cores }.run(
                0,
                |number, block| check(0, number).map(|()| *block = number),
                add_up,
                |number, block| check(2, number).map(|()| written.push(*block)),
            );
            let error = outcome.err().map(|error| error.to_string());
            assert_eq!(error, (failing != NONE).then(|| format!("step {failing}")));
            assert_eq!(written.len() == blocks, failing == NONE);
            for (number, sum) in written.into_iter().enumerate() {
                assert_eq!(sum, (number.saturating_sub(2)..=number).sum::<usize>());
            }
        }
    }
}
