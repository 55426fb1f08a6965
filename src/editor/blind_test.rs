//! A blind comparison of two presets, A and B.
//!
//! As in the listening test of Rasumow and others, "The Impact of the White Noise Gain of a Virtual Artificial
//! Head", the listener switches at will, is not told which is which, and judges several times in a random order.

/// The two are heard as X and Y, which are drawn anew for each trial.
pub struct BlindTest {
    random: fastrand::Rng,
    /// Which of A and B, counted from 0, is X.
    first: usize,
    /// The trials that A and B have won.
    votes: [u32; 2],
}

impl BlindTest {
    pub fn new(mut random: fastrand::Rng) -> Self {
        Self { first: random.usize(..2), random, votes: [0; 2] }
    }

    /// The preset behind X or Y, each counted from 0.
    pub fn preset(&self, hidden: usize) -> usize {
        self.first ^ hidden
    }

    pub fn trials(&self) -> u32 {
        self.votes[0] + self.votes[1]
    }

    /// Ends a trial in favour of X or Y.
    pub fn vote(&mut self, hidden: usize) {
        self.votes[self.preset(hidden)] += 1;
        self.first = self.random.usize(..2);
    }

    /// The result in words.
    pub fn verdict(&self) -> String {
        let [a, b] = self.votes;
        let chance = 100.0 * chance_of_split(a.min(b), a + b);
        let chance = if chance < 1.0 { "under 1".to_owned() } else { format!("{chance:.0}") };
        format!("Trials won: A {a}, B {b}. Guessing is as one-sided in {chance} % of such tests.")
    }
}

/// The two-sided sign test: the chance that a coin gives either side no more than `fewer` of so many throws.
fn chance_of_split(fewer: u32, throws: u32) -> f64 {
    let mut chance_of_count = 0.5f64.powf(throws.into());
    let mut sum = 0.0;
    for count in 0..=fewer {
        sum += chance_of_count;
        chance_of_count *= f64::from(throws - count) / f64::from(count + 1);
    }
    (2.0 * sum).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listener_who_hears_the_difference_finds_b_under_either_name() {
        let mut test = BlindTest::new(fastrand::Rng::with_seed(1));
        let mut names = Vec::new();
        for _ in 0..20 {
            names.push((0..2).find(|hidden| test.preset(*hidden) == 1).unwrap());
            test.vote(*names.last().unwrap());
        }
        assert!(names.contains(&0) && names.contains(&1));
        assert_eq!(
            test.verdict(),
            "Trials won: A 0, B 20. Guessing is as one-sided in under 1 % of such tests."
        );
    }

    #[test]
    fn the_chance_is_that_of_the_binomial_distribution() {
        assert_eq!(chance_of_split(1, 8), 2.0 * (1.0 + 8.0) / 256.0);
        assert_eq!(chance_of_split(2, 10), 2.0 * (1.0 + 10.0 + 45.0) / 1024.0);
        assert_eq!([chance_of_split(4, 8), chance_of_split(0, 0)], [1.0; 2]);
    }
}
