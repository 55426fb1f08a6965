//! Measured heads from SOFA files.

mod file;

use std::collections::BTreeMap;
use std::path::Path;

use pinna_design::{Hrir, HrirSet};
use pinna_engine::{Direction, Invalid, Position, SampleRate, require};

use crate::head::Head;
use file::Sofa;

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
    let rate = SampleRate::new(sofa.numbers("Data.SamplingRate")?.values[0].round() as u32)?;
    let delays = if sofa.has("Data.Delay") { Some(sofa.rows("Data.Delay", count, 2)?) } else { None };

    let measurements = one_distance(&sources(sofa, count)?).into_iter().map(|(index, direction)| {
        let (left, right) = responses.row(index, 2 * taps).split_at(taps);
        let delays = delays.as_ref().map_or([0.0; 2], |delays| [0, 1].map(|ear| delays.row(index, 2)[ear]));
        Hrir { direction, taps: [left.to_vec(), right.to_vec()], delays }
    });
    HrirSet::new(rate, measurements.collect())
}

/// Where each source was, in the listener's own axes.
fn sources(sofa: &Sofa, count: usize) -> Result<Vec<Position>, Invalid> {
    let optional = |name: &str, typed_by: &str, default: Position| {
        if sofa.has(name) { sofa.vectors(name, typed_by, count) } else { Ok(vec![default; count]) }
    };
    let sources = sofa.vectors("SourcePosition", "SourcePosition", count)?;
    let places = optional("ListenerPosition", "ListenerPosition", Position::ZERO)?;
    let views = optional("ListenerView", "ListenerView", Position::X)?;
    let ups = optional("ListenerUp", "ListenerView", Position::Z)?;
    let seen = |index: usize| {
        let front = views[index].normalize_or(Position::X);
        let left = ups[index]
            .cross(front)
            .try_normalize()
            .unwrap_or(Position::Z.cross(front).normalize_or(Position::Y));
        let offset = sources[index] - places[index];
        Position::new(offset.dot(front), offset.dot(left), offset.dot(front.cross(left)))
    };
    Ok((0..count).map(seen).collect())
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
