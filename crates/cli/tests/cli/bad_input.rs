//! One clear error, a non-zero exit, and no file touched.

use crate::support::*;

#[test]
fn bad_input_gets_one_clear_error_and_changes_no_file() {
    let desk = Desk::new();
    desk.write_wav("take.wav", 48_000, &noise(24, 500));
    desk.write_wav("eigen.wav", 48_000, &noise(32, 500));
    desk.write_wav("mono.wav", 44_100, &noise(1, 500));
    desk.write("cut.wav", &std::fs::read(desk.path("take.wav")).unwrap()[..9000]);
    desk.write("cut.pinna", &include_bytes!("../../../../presets/em32.pinna")[..100_000]);
    desk.write("typo.toml", "kind = 'head'\ntap = 512");
    desk.write("twins.toml", "kind = 'head'\n[array]\ngeometry = 'twins.csv'");
    desk.write("twins.csv", "x,y,z\n0,0,0\n0.1,0,0\n0,0,0");
    desk.write("escape.csv", "time,yaw\n0,1\n1,\u{1b}[2J");
    desk.write("old", "an earlier result");
    let before = desk.files();
    for (line, parts) in [
        ("render missing.wav -o old", &["missing.wav", "no such file"][..]),
        ("render cut.wav -o old", &["cut.wav", "cut short"]),
        ("render typo.toml -o old", &["typo.toml", "not a WAV"]),
        ("render take.wav -o old --channels 2-25", &["take.wav", "no channel 25"]),
        ("render take.wav take.wav -o old", &["48 channels together", "a folder"]),
        ("render take.wav -o out.mp3", &["out.mp3", "FLAC"]),
        ("import take.wav --inputs 7 -o old", &["take.wav", "not a matrix of 7 inputs"]),
        ("import take.wav mono.wav --inputs 5 -o old", &["mono.wav", "all alike"]),
        ("import take.wav take.wav --yaws=-90,270 --inputs 5 -o old", &["has the yaw of"]),
        ("export kemar-16 -o x.wav", &["--source"]),
        ("export em32 --yaw 5 -o x.vstpreset", &["parameters"]),
        (
            "render eigen.wav -o old --preset golomb-24",
            &["eigen.wav has 32 channels, but golomb-24 expects 24. Try --preset em32"],
        ),
        ("render mono.wav -o old --preset em32", &["1 channel,", "all the mono files"]),
        ("render take.wav -o old --preset cut.pinna", &["cut.pinna", "cut short"]),
        ("render take.wav -o old --track escape.csv", &["escape.csv", "Line 3"]),
        ("render take.wav -o ./take.wav", &["also an input"]),
        ("render take.wav -o nowhere/out.wav", &["nowhere/out.wav", "folder does not exist"]),
        ("design --array em32 -o .", &["folder"]),
        ("design typo.toml -o old", &["typo.toml", "`taps`"]),
        ("design twins.toml -o old", &["twins.csv", "1 and 3", "same place"]),
        ("design twins.toml -o twins.csv", &["also an input"]),
        ("simulate mono.wav -o old", &["mono.wav", "--source"]),
        ("simulate mono.wav take.wav -o old", &["take.wav: It is at 48 kHz", "44.1 kHz"]),
        ("render take.wav -o old --preset arc-16", &["24 channels", "two ear signals"]),
        ("render take.wav -o old --position 0,1", &["Pinna Head", "no --position"]),
        ("simulate take.wav -o old --preset arc-16", &["take.wav", "16 loudspeakers"]),
        ("check -o old --preset em32", &["em32", "no loudspeakers"]),
        ("render take.wav -o old --layout 5.1", &["take.wav has 24 channels", "places for 6"]),
        ("export em32 -o old", &[".vstpreset"]),
        ("info take.wav", &["take.wav", "not a Pinna preset"]),
    ] {
        let output = desk.attempt(line);
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{line}");
        assert!(
            said.starts_with("error: ") && said.lines().count() == 1 && !said.contains('\u{1b}'),
            "{line}: {said}"
        );
        assert!(parts.iter().all(|part| said.contains(part)), "{line}: {said}");
        assert!(desk.files() == before, "{line} changed a file");
    }
    assert!(!desk.attempt("render take.wav -o old --yaw nan").status.success());
}

#[cfg(unix)]
#[test]
fn a_disk_that_takes_no_more_leaves_the_earlier_file_and_no_draft() {
    let desk = Desk::new();
    desk.write_wav("take.wav", 48_000, &noise(1, 48_000));
    desk.write("old", "an earlier result");
    let before = desk.files();
    let line = "trap '' XFSZ; ulimit -f 100; exec \"$0\" render take.wav --source 0 -o old";
    let output = std::process::Command::new("sh")
        .args(["-c", line, env!("CARGO_BIN_EXE_pinna")])
        .current_dir(desk.path(""))
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("another disk")
    );
    assert!(desk.files() == before);
}
