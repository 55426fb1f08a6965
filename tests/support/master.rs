//! Turns a WAV file into a master, in which each channel is an object that circles the listener.

use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

const BLOCKS_PER_SECOND: usize = 20;
/// In degrees, from each object to the next.
const SPACING: f64 = 137.5;
const DEGREES_PER_SECOND: f64 = 30.0;
/// The numbers below this one belong to the common definitions.
const FIRST_NUMBER: usize = 0x1001;

/// The master has two programmes: "Whole mix", and "First object" with channel 1 alone.
/// `size` is each object's width and height in degrees.
pub fn add_metadata(path: &Path, channels: usize, seconds: usize, size: f64) -> std::io::Result<()> {
    let mut xml = String::from("<ebuCoreMain><coreMetadata><format><audioFormatExtended>");
    for (number, name, count) in [(1001, "Whole mix", channels), (1002, "First object", 1)] {
        let object = |index| format!("<audioObjectIDRef>AO_{:04x}</audioObjectIDRef>", FIRST_NUMBER + index);
        let objects: String = (0..count).map(object).collect();
        xml += &format!(
            "<audioProgramme audioProgrammeID='APR_{number}' audioProgrammeName='{name}'>\
             <audioContentIDRef>ACO_{number}</audioContentIDRef></audioProgramme>\
             <audioContent audioContentID='ACO_{number}'>{objects}</audioContent>"
        );
    }
    let mut tracks = (channels as u16).to_le_bytes().repeat(2);
    for index in 0..channels {
        let (number, track) = (format!("{:04x}", FIRST_NUMBER + index), index + 1);
        let blocks: String = (0..seconds * BLOCKS_PER_SECOND).map(|step| block(index, step, size)).collect();
        xml += &format!(
            "<audioObject audioObjectID='AO_{number}' audioObjectName='Bird {track}'>\
             <audioPackFormatIDRef>AP_0003{number}</audioPackFormatIDRef>\
             <audioTrackUIDRef>ATU_{track:08x}</audioTrackUIDRef></audioObject>\
             <audioPackFormat audioPackFormatID='AP_0003{number}' typeDefinition='Objects'>\
             <audioChannelFormatIDRef>AC_0003{number}</audioChannelFormatIDRef></audioPackFormat>\
             <audioChannelFormat audioChannelFormatID='AC_0003{number}' typeDefinition='Objects'>\
             {blocks}</audioChannelFormat>"
        );
        tracks.extend((track as u16).to_le_bytes());
        tracks.extend(format!("ATU_{track:08x}AC_0003{number}_00AP_0003{number}\0").bytes());
    }
    xml += "</audioFormatExtended></format></coreMetadata></ebuCoreMain>";
    if xml.len() % 2 == 1 {
        xml.push('\n');
    }

    let mut file = std::fs::OpenOptions::new().write(true).open(path)?;
    file.seek(SeekFrom::End(0))?;
    for (name, body) in [(b"chna", &tracks[..]), (b"axml", xml.as_bytes())] {
        file.write_all(&[&name[..], &(body.len() as u32).to_le_bytes(), body].concat())?;
    }
    let length = file.stream_position()? as u32;
    file.seek(SeekFrom::Start(4))?;
    file.write_all(&(length - 8).to_le_bytes())
}

fn block(index: usize, step: usize, size: f64) -> String {
    let length = 1.0 / BLOCKS_PER_SECOND as f64;
    let start = step as f64 * length;
    let azimuth = (SPACING * index as f64 + DEGREES_PER_SECOND * start + 180.0).rem_euclid(360.0) - 180.0;
    format!(
        "<audioBlockFormat rtime='{}' duration='{}'><position coordinate='azimuth'>{azimuth}</position>\
         <position coordinate='elevation'>{}</position><width>{size}</width><height>{size}</height>\
         </audioBlockFormat>",
        clock(start),
        clock(length),
        index % 4 * 18,
    )
}

fn clock(seconds: f64) -> String {
    format!("00:{:02}:{:08.5}", (seconds / 60.0) as usize, seconds % 60.0)
}
