//! Head on all axes: its grid of poses, and Ambisonics that is turned.

use pinna_engine::internal::*;
use pinna_engine::*;
use proptest::prelude::*;

use crate::support::*;

fn grid() -> PoseGrid {
    let rings = vec![(-90.0, 1), (-40.0, 6), (0.0, 12), (40.0, 6), (90.0, 1)];
    PoseGrid::new(Grid::new(rings).unwrap(), 4).unwrap()
}

fn pose(degrees: [f64; 3]) -> Pose {
    let [yaw, pitch, roll] = degrees.map(Angle::from_degrees);
    Pose { yaw, pitch, roll, ..Pose::default() }
}

fn dense_gains(pose: &Pose) -> Vec<f32> {
    let mut gains = vec![0.0; grid().count()];
    grid().gains(pose).into_iter().for_each(|(set, gain)| gains[set] += gain);
    gains
}

fn product(turning: Turning, inputs: usize, samples: Vec<f32>, outputs: usize) -> Product {
    let basis = FirMatrix::new(RATE, inputs, outputs, 0, samples).unwrap();
    Product::Head(HeadFilters::from_parts(HeadParts { array: None, turning, basis }).unwrap())
}

/// Each way of turning on all axes, with random filters of this length.
fn products(taps: usize) -> [Product; 3] {
    let order = AmbisonicOrder::new(2).unwrap();
    let random = |outputs: usize| noise(1, outputs * 9, taps).concat();
    let outputs = 2 * grid().count();
    [
        product(Turning::Poses(grid()), 9, random(outputs), outputs),
        product(Turning::InputHarmonics(order), 9, random(2), 2),
        product(Turning::OutputHarmonics(order), 9, random(9), 9),
    ]
}

#[test]
fn a_pose_of_the_grid_has_one_set_and_a_pose_between_has_its_neighbours() {
    // Seven lines lie under the upright ring, and each line has four sets.
    assert!((dense_gains(&pose([60.0, 0.0, 0.0]))[4 * (7 + 2)] - 1.0).abs() < 1e-6);
    let gains = dense_gains(&pose([60.0, 22.5, 0.0]));
    assert!((gains[4 * 9] - 0.75).abs() < 1e-6 && (gains[4 * 9 + 1] - 0.25).abs() < 1e-6);
    let gains = dense_gains(&pose([0.0, 0.0, 10.0]));
    assert!((gains[4 * 7] - 0.75).abs() < 1e-6 && (gains[4 * 19] - 0.25).abs() < 1e-6);
}

proptest! {
    #![proptest_config(seeded(400))]

    /// Whole steps of 15° often put the nose or the ears exactly upright, where angles jump.
    #[test]
    fn a_small_turn_anywhere_changes_the_gains_a_little(
        steps in prop::array::uniform3(-12..=12),
        turn in prop::array::uniform3(-0.1..0.1),
    ) {
        let from = pose(steps.map(|step| 15.0 * f64::from(step)));
        let [before, after] = [from, from.plus(&pose(turn))].map(|pose| dense_gains(&pose));
        prop_assert!((after.iter().sum::<f32>() - 1.0).abs() < 1e-5);
        let change: f32 = before.iter().zip(after).map(|(a, b)| (a - b).abs()).sum();
        prop_assert!(change < 0.03, "{change}");
    }
}

#[test]
fn every_kernel_equals_direct_convolution_at_a_tilted_pose() {
    let input = noise(2, 9, 700);
    let tilted = pose([-70.0, 35.0, 12.0]);
    for product in products(100) {
        let Product::Head(head) = &product else { unreachable!() };
        let filters: Vec<f64> = head.parts().at(&tilted).into_iter().map(f64::from).collect();
        let wanted = convolve(&filters, head.outputs(), &input);
        for kernel in Kernel::available() {
            let got = play(&mut renderer_on(kernel, &product, RATE), &input, &[37], |_| tilted.into());
            assert!(error_db(&got, &wanted) < -100.0, "{}", kernel.name());
        }
    }
}

#[test]
fn a_listener_who_is_turned_as_the_array_is_hears_what_an_upright_one_would() {
    let input = noise(2, 9, 300);
    for product in products(20) {
        let heard = |controls: Controls| {
            play(&mut Renderer::new(&product, RATE), &input, &[64], |_| controls.clone())
        };
        let mut mounted = Controls::default();
        mounted.mounting = pose([50.0, -80.0, 170.0]);
        mounted.pose = mounted.mounting.plus(&pose([20.0, 10.0, 5.0]));
        assert!(error_db(&heard(mounted), &heard(pose([20.0, 10.0, 5.0]).into())) < -90.0);
    }
}

#[test]
fn a_somersault_a_jump_and_a_change_of_convention_make_no_click_and_then_arrive() {
    let input = vec![tone(1000.0, 12_000); 9];
    let at = |frame: usize| {
        let seconds = frame.min(8000) as f64 / RATE.hertz();
        let jump = if frame > 4000 { 100.0 } else { 0.0 };
        let mut controls = Controls::from(pose([jump, 80.0 + 180.0 * seconds, 75.0 + 180.0 * seconds]));
        controls.convention = if frame > 5000 { AmbisonicConvention::Fuma } else { AmbisonicConvention::N3d };
        controls
    };
    for product in products(1) {
        let mut renderer = Renderer::new(&product, RATE);
        let moved = play(&mut renderer, &input, &[64], at);
        assert!(splatter_db(&moved[1][2500..]) < -50.0, "{}", splatter_db(&moved[1][2500..]));
        renderer.reset();
        let still = play(&mut renderer, &input, &[64], |_| at(12_000));
        assert!(error_db(&[moved[1][10_000..].to_vec()], &[still[1][10_000..].to_vec()]) < -100.0);
    }
}

/// The sets are mixed only now and then, but the sound must be that of gains which follow the head all the time.
#[test]
fn a_moving_head_on_a_grid_of_poses_hears_the_filters_of_its_pose_one_lag_ago() {
    const FRAMES: usize = 20_000;
    let [on_grid, ..] = products(1);
    let Product::Head(head) = &on_grid else { unreachable!() };
    let pose_at = |frame: f64| {
        let seconds = frame / RATE.hertz();
        pose([10.0 + 60.0 * seconds, 5.0 + 40.0 * seconds, 3.0 + 20.0 * seconds])
    };
    let mut input = vec![vec![0.0; FRAMES]; 9];
    input[0].fill(1.0);
    let mut renderer = Renderer::new(&on_grid, RATE);
    let lag = renderer.control_lag() as f64;
    let heard = play(&mut renderer, &input, &[HOP], |frame| pose_at((frame + HOP) as f64).into());
    let wanted: Vec<f32> =
        (0..FRAMES).map(|frame| head.parts().at(&pose_at(frame as f64 - lag))[0]).collect();
    let error = error_db(&[heard[0][2000..19_000].to_vec()], &[wanted[2000..19_000].to_vec()]);
    assert!(error < -40.0, "{error}");
}
