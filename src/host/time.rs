//! Where a host's timeline stands.

/// In frames. A host that counts in seconds or in beats may be this far off from one block to the next.
const JITTER: u64 = 2;

/// At the first frame of a block.
#[derive(Debug, Clone, Copy, Default)]
pub struct HostTime {
    pub frame: i64,
    pub is_rolling: bool,
    /// The frame to which the host will go back, if it loops.
    pub loop_start: Option<i64>,
}

/// Follows a host's time from block to block.
#[derive(Default)]
pub struct HostClock {
    pub now: HostTime,
    /// Where the next block starts, unless the host jumps.
    expected: i64,
}

impl HostClock {
    /// For a block of so many frames. A host that tells no time rolls on from the last reset.
    pub fn advance(&mut self, told: Option<HostTime>, frames: usize) {
        self.now = told.unwrap_or(HostTime { frame: self.expected, is_rolling: true, loop_start: None });
        if self.now.is_rolling && self.now.frame.abs_diff(self.expected) <= JITTER {
            self.now.frame = self.expected;
        }
        self.expected = self.now.frame.saturating_add(if self.now.is_rolling { frames as i64 } else { 0 });
    }
}

/// Whether this thread has no real-time priority. JACK takes that from its threads while a host exports.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "only the system knows")]
pub fn is_freewheeling() -> bool {
    // SAFETY: it takes no pointer, and only reads.
    let policy = unsafe { libc::sched_getscheduler(0) };
    policy & !libc::SCHED_RESET_ON_FORK == libc::SCHED_OTHER
}

#[cfg(not(target_os = "linux"))]
pub fn is_freewheeling() -> bool {
    false
}
