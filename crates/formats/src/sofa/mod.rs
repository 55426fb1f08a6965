//! Measured heads from SOFA files.

mod file;
mod loudspeakers;

use std::collections::BTreeMap;
use std::path::Path;

use pinna_design::{Hrir, HrirSet};
use pinna_engine::{Direction, Invalid, Position, require};

use crate::head::Head;
use file::Sofa;
pub(crate) use loudspeakers::read_loudspeakers;

pub(crate) fn read_head(path: &Path) -> crate::Result<Head> {
    Sofa::with(path, |sofa| Ok(Head { ears: ears(sofa)?, credit: credit(sofa, path) }))
}

fn ears(sofa: &Sofa) -> Result<HrirSet, Invalid> {
    let convention = sofa.attribute("SOFAConventions");
    let refusal = format!(
        "Its convention is {}, which does not hold a head's two ears by direction. Use a SimpleFreeFieldHRIR file.",
        if convention.is_empty() { "not stated" } else { &convention }
    );
    require!(!convention.contains("Headphone") && sofa.has("Data.IR"), "{refusal}");
    let responses = sofa.samples("Data.IR")?;
    let ([count, receivers, taps] | [count, receivers, taps, 1]) = responses.shape[..] else {
        return Err(Invalid(refusal));
    };
    require!(
        receivers == 2,
        "It has {receivers} receivers, but a head has two ears. Use a SimpleFreeFieldHRIR file."
    );
    let rate = sofa.rate()?;
    let delays = if sofa.has("Data.Delay") { Some(sofa.rows("Data.Delay", count, 2)?) } else { None };

    let measurements = one_distance(&sofa.sources(count)?).into_iter().map(|(index, direction)| {
        let (left, right) = responses.row(index, 2 * taps).split_at(taps);
        let delays = delays.as_ref().map_or([0.0; 2], |delays| [0, 1].map(|ear| delays.row(index, 2)[ear]));
        Hrir { direction, taps: [left.to_vec(), right.to_vec()], delays }
    });
    HrirSet::new(rate, measurements.collect())
}

/// Of a direction that was measured at several distances, keeps the farthest: Pinna models plane
/// waves. Near-field directions of their own are dropped too.
fn one_distance(sources: &[Position]) -> Vec<(usize, Direction)> {
    let mut farthest: BTreeMap<[i32; 3], (usize, Direction)> = BTreeMap::new();
    for (index, source) in sources.iter().enumerate() {
        if let Some(direction) = Direction::towards(*source) {
            let kept = farthest
                .entry((direction.vector() * 1e3).round().as_ivec3().to_array())
                .or_insert((index, direction));
            if source.length() > 1.01 * sources[kept.0].length() {
                *kept = (index, direction);
            }
        }
    }
    let mut kept: Vec<_> = farthest.into_values().collect();
    kept.sort_by(|a, b| sources[a.0].length().total_cmp(&sources[b.0].length()));
    let usual = kept.get(kept.len() / 2).map_or(0.0, |(index, _)| sources[*index].length());
    kept.retain(|(index, _)| (0.75..1.33).contains(&(sources[*index].length() / usual)));
    kept.sort_by_key(|(index, _)| *index);
    kept
}

fn credit(sofa: &Sofa, path: &Path) -> String {
    let facts =
        ["DatabaseName", "ListenerShortName", "Organization", "License"].map(|name| sofa.attribute(name));
    let facts: Vec<String> = facts.into_iter().filter(|fact| !fact.is_empty()).collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let credit = if facts.is_empty() { name.into_owned() } else { format!("{name}: {}", facts.join("; ")) };
    credit.chars().take(2000).collect()
}
