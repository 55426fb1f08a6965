//! Datagrams as senders make them, and real sockets on loopback.

mod follower;
mod ports;

use rosc::{OscMessage, OscPacket, OscType};

fn typed(address: &str, args: Vec<OscType>) -> Vec<u8> {
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.to_owned(), args })).unwrap()
}

fn osc(address: &str, values: &[f32]) -> Vec<u8> {
    typed(address, values.iter().copied().map(OscType::Float).collect())
}

/// Yaw, pitch and roll in tenths of a degree, and x and y in millimetres.
fn rounded(pose: pinna_engine::Pose) -> [i32; 5] {
    let [yaw, pitch, roll] = [pose.yaw, pose.pitch, pose.roll].map(|angle| 10.0 * angle.degrees());
    [yaw, pitch, roll, 1000.0 * pose.position.x, 1000.0 * pose.position.y].map(|value| value.round() as i32)
}
