//! A VST3 plugin's entry in a Reaper project. The layout is that of the projects which Reaper 6 has saved for
//! the EBU's EAR Production Suite.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

/// What Reaper puts after the plugin's number, after the size of the state, and in place of a program's name.
const MARK: u32 = 0xfeed_5eee;
const AFTER_SIZE: [u32; 2] = [1, 0x0010_ffff];
const NO_PROGRAM: [u8; 6] = [0, 0, 0x10, 0, 0, 0];
/// So many bytes make a line of 128 letters.
const LINE_BYTES: usize = 96;
const FNV_OFFSET: u32 = 0x811c_9dc5;
const FNV_PRIME: u32 = 0x0100_0193;

/// One plugin on a track.
pub struct ReaperPlugin {
    /// As Reaper lists it, with the vendor in brackets.
    pub title: String,
    /// The name of its bundle.
    pub bundle: String,
    /// Its VST3 class ID, in the order in which that is printed.
    pub class_id: [u8; 16],
    /// For each input pin and for each output pin: a bit for each channel of the track that it is wired to.
    pub pins: [Vec<u64>; 2],
    /// As the plugin saves it.
    pub state: Vec<u8>,
}

impl ReaperPlugin {
    /// Reaper knows a plugin by the FNV-1a hash of its class ID, in the byte order of COM.
    fn number(&self) -> u32 {
        let mut bytes = self.class_id;
        for field in [0..4, 4..6, 6..8] {
            bytes[field].reverse();
        }
        let hash =
            bytes.iter().fold(FNV_OFFSET, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(FNV_PRIME));
        hash & 0x7fff_ffff
    }

    /// The line that opens the entry, and the lines inside it.
    pub fn entry(&self) -> (String, Vec<String>) {
        let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
        // The state of the plugin's controller follows, and is empty.
        let body = [words(&[self.state.len() as u32, 1]), self.state.clone(), words(&[0, 0])].concat();
        let mut header = words(&[self.number(), MARK]);
        for pins in &self.pins {
            header.extend(words(&[pins.len() as u32]));
            header.extend(pins.iter().flat_map(|channels| channels.to_le_bytes()));
        }
        header.extend(words(&[body.len() as u32]));
        header.extend(words(&AFTER_SIZE));

        let class: String = self.class_id.iter().map(|byte| format!("{byte:02X}")).collect();
        let opening =
            format!(r#"VST "VST3: {}" "{}" 0 "" {}{{{class}}} """#, self.title, self.bundle, self.number());
        let parts = [&header[..], &body, &NO_PROGRAM].into_iter().flat_map(|part| part.chunks(LINE_BYTES));
        (opening, parts.map(|line| BASE64.encode(line)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers and the sizes are those in the EAR Production Suite's templates, saved by Reaper 6.73.
    #[test]
    fn an_entry_has_the_number_and_the_sizes_that_reaper_gave_to_real_plugins() {
        for (last_byte, number, state, size) in
            [(0xf0, 339_949_021, 294, 310), (0xa0, 1_682_106_957, 60, 76), (0xff, 88_284_736, 206, 222)]
        {
            let class_id = (0xabcd_ef01_9182_faeb_4542_5520_4550_5300_u128 + last_byte).to_be_bytes();
            let pins = [(); 2].map(|()| (0..64).map(|channel| 1 << channel).collect());
            let plugin =
                ReaperPlugin { title: "A".into(), bundle: "B".into(), class_id, pins, state: vec![7; state] };
            let (opening, lines) = plugin.entry();
            assert!(
                opening.contains(&format!(" {number}{{ABCDEF019182FAEB45425520455053{last_byte:02X}}} "))
            );

            let bytes: Vec<u8> = lines.iter().flat_map(|line| BASE64.decode(line).unwrap()).collect();
            let word = |place: usize| u32::from_le_bytes(bytes[place..][..4].try_into().unwrap());
            assert_eq!([0, 8, 524, 1040, 1052].map(word), [number, 64, 64, size, state as u32]);
            assert_eq!(bytes.len(), 1052 + size as usize + 6);
        }
    }
}
