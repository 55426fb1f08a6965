//! Transaural: what plays is what was solved, and it changes without a click.

use pinna_engine::internal::*;
use pinna_engine::*;

use crate::support::*;

/// A listener who moves fast gets filters of half the length, and keeps them for 0.1 s, which bridges the
/// gaps between a tracker's poses. So the exact filters cannot follow a jump sooner than this many samples.
const SHORT_FILTERS: usize = 4800;

/// Five loudspeakers, and ears that differ in time and level alone.
fn filters(canceller: Canceller) -> TransauralFilters {
    let grid = Grid::new(vec![(0.0, 72)]).unwrap();
    let sides: Vec<f64> = grid.directions().iter().map(|direction| direction.vector().y).collect();
    let gains = sides.iter().flat_map(|side| [1.0 + 0.4 * *side as f32, 1.0 - 0.4 * *side as f32]).collect();
    let delays = sides.iter().map(|side| [-0.0003 * side, 0.0003 * side]).collect();
    let places = (-2..=2).map(|n| Position::new(1.0, 0.3 * f64::from(n), 0.0)).collect();
    TransauralFilters::from_parts(TransauralParts {
        array: LoudspeakerArray::new(places).unwrap(),
        head: EarTable::new(grid, FirMatrix::new(RATE, 2, 72, 0, gains).unwrap(), delays).unwrap(),
        measured: Vec::new(),
        corrections: FirMatrix::new(RATE, 1, 5, 0, vec![1.0; 5]).unwrap(),
        canceller,
        protection: None,
        tuning: Tuning {
            taps: 1024,
            delay: 512,
            band: [150.0, 20_000.0],
            band_pass: false,
            regularisation: 0.005,
            max_gain_db: 18.0,
            working_radius: 1.0,
        },
    })
    .unwrap()
}

fn renderer() -> Renderer {
    Renderer::new(&Product::Transaural(filters(Canceller::Inverse)), RATE)
}

fn at(y: f64, yaw: f64) -> Controls {
    Pose { position: y * Position::Y, ..Pose::from_yaw(Angle::from_degrees(yaw)) }.into()
}

#[test]
fn every_kernel_equals_direct_convolution_with_the_solved_filters_from_the_first_sample() {
    for canceller in [Canceller::Inverse, Canceller::Beams(None)] {
        let filters = filters(canceller);
        let input = noise(1, 2, 3000);
        let taps: Vec<f64> = filters.at(&at(0.2, 20.0)).samples().iter().copied().map(f64::from).collect();
        let wanted = convolve(&taps, 5, &input);
        let product = Product::Transaural(filters);
        for kernel in Kernel::available() {
            let got = play(&mut renderer_on(kernel, &product, RATE), &input, &[77], |_| at(0.2, 20.0));
            assert!(error_db(&got, &wanted) < -100.0, "{}", kernel.name());
        }
    }
}

#[test]
fn block_sizes_do_not_change_a_bit_and_a_listener_at_rest_leaves_no_trace_of_the_walk() {
    let input = noise(1, 2, 14_000);
    let walk = |n: usize| at((n / 960).min(3) as f64 / 10.0, 0.0);
    let [small, large] = [&[1, 5, 58][..], &[960]].map(|sizes| play(&mut renderer(), &input, sizes, walk));
    assert!(small == large);
    let still = play(&mut renderer(), &input, &[64], |_| at(0.3, 0.0));
    let settled = 7000 + SHORT_FILTERS;
    assert!(small[0][settled..] == still[0][settled..] && small[0][1000] != still[0][1000]);
}

#[test]
fn walking_and_jumping_make_no_click() {
    let walking = |n: usize| at(0.3 * n as f64 / RATE.hertz(), 30.0 * n as f64 / RATE.hertz());
    let jumping = |n: usize| if n < 2200 { at(0.0, 0.0) } else { at(-0.7, 170.0) };
    for (movement, most) in [(&walking as &dyn Fn(usize) -> Controls, -70.0), (&jumping, -45.0)] {
        let feeds = play(&mut renderer(), &[tone(1000.0, 6000)], &[512], movement);
        let splatter = splatter_db(&feeds[3][1500..]);
        assert!(splatter < most, "{splatter} dB");
    }
}

#[test]
fn at_any_rate_each_ear_hears_its_own_input_at_its_own_level_and_in_time() {
    let filters = filters(Canceller::Inverse);
    for rate in [44_100, 48_000, 192_000].map(|hertz| SampleRate::new(hertz).unwrap()) {
        let mut drive = Renderer::new(&Product::Transaural(filters.clone()), rate);
        let mut air = Renderer::listening(&filters, rate);
        let mut impulse = vec![0.0; rate.samples(0.1)];
        impulse[0] = 1.0;
        let feeds = play(&mut drive, &[impulse], &[64], |_| at(0.2, -15.0));
        let ears = play(&mut air, &feeds, &[64], |_| at(0.2, -15.0));
        for hertz in [500.0, 1500.0, 9000.0] {
            let [own, other] =
                [0, 1].map(|ear| response(&ears[ear], hertz / rate.hertz(), drive.latency() + air.latency()));
            assert!(
                (own.0 - 1.0).hypot(own.1) < 0.05 && other.0.hypot(other.1) < 0.03,
                "{rate}, {hertz} Hz: {own:?} {other:?}"
            );
        }
    }
}

#[test]
fn the_channel_check_is_quiet_and_silences_everything_else() {
    let mut controls = Controls::default();
    controls.check = Some(3);
    for (index, feed) in
        play(&mut renderer(), &noise(1, 2, 48_000), &[64], |_| controls.clone()).iter().enumerate()
    {
        let level = 10.0 * (feed.iter().map(|sample| sample * sample).sum::<f32>() / 48_000.0).log10();
        assert!(
            if index == 3 { (level + 36.0).abs() < 0.3 } else { level == f32::NEG_INFINITY },
            "{index}: {level} dB"
        );
    }
}

#[test]
fn the_channel_check_is_not_linear_and_cannot_be_had_as_filters() {
    let mut renderer = renderer();
    let mut controls = Controls::default();
    assert!(renderer.is_linear(&controls) && renderer.matrix(&controls, 2, RATE).is_ok());
    controls.check = Some(1);
    assert!(!renderer.is_linear(&controls));
    assert!(renderer.matrix(&controls, 2, RATE).unwrap_err().0.contains("the channel check"));
}

#[test]
fn a_setting_out_of_range_is_refused_with_its_value_and_the_range() {
    let mut parts = filters(Canceller::Inverse).parts().clone();
    parts.tuning.max_gain_db = 55.0;
    let said = TransauralFilters::from_parts(parts).unwrap_err().to_string();
    assert!(said.contains("largest gain in decibels is 55") && said.contains("from -40 to 40"), "{said}");
}

#[test]
fn a_jittering_head_gets_new_filters_seldom_and_exact_ones_at_rest() {
    let input = [vec![1.0; 60_000]];
    let jitter = |n: usize| at(if n < 48_000 { 0.0005 * ((n / 480) as f64).sin() } else { 0.0001 }, 0.0);
    let walk = |n: usize| at(0.3 * n as f64 / RATE.hertz(), 0.0);
    // With a steady input, a feed changes only while new filters fade in.
    let changing = |feeds: &[Vec<f32>]| {
        feeds[0][4800..48_000].chunks(64).filter(|hop| (hop[63] - hop[0]).abs() > 1e-6).count()
    };
    let [jittered, walked] =
        [&jitter as &dyn Fn(usize) -> Controls, &walk].map(|way| play(&mut renderer(), &input, &[64], way));
    assert!(changing(&walked) > 150 && 3 * changing(&jittered) < changing(&walked));
    let still = play(&mut renderer(), &input, &[64], |_| at(0.0001, 0.0));
    assert!(jittered[0][56_000..] == still[0][56_000..]);
}

#[test]
fn a_fast_listener_gets_the_middle_half_of_the_filters_if_that_is_close_to_the_whole() {
    let feed = |taps: usize, speed: f64| {
        let mut parts = filters(Canceller::Inverse).parts().clone();
        parts.tuning.taps = taps;
        parts.tuning.delay = taps / 2;
        let mut renderer =
            Renderer::new(&Product::Transaural(TransauralFilters::from_parts(parts).unwrap()), RATE);
        let mut click = vec![0.0; 14_400];
        click[9600] = 1.0;
        // Every walk passes the origin as the click comes out.
        let passing = (9600 + renderer.latency() - renderer.control_lag()) as f64;
        let walk = |n: usize| at(speed * (n as f64 - passing) / RATE.hertz(), 0.0);
        play(&mut renderer, &[click], &[64], walk)[0][9600 + HOP..][..taps].to_vec()
    };
    // Whether the first and the last eighth hold more than rounding errors.
    let has_ends = |taps: &[f32]| {
        let eighth = taps.len() / 8;
        taps[..eighth].iter().chain(&taps[7 * eighth..]).any(|tap| tap.abs() > 1e-7)
    };
    assert!(has_ends(&feed(4096, 0.0)) && has_ends(&feed(4096, 0.05)));
    let fast = feed(4096, 0.15);
    assert!(!has_ends(&fast));
    let still = feed(4096, 0.0);
    for hertz in [400.0, 1000.0, 2500.0] {
        let [got, wanted] = [&fast, &still].map(|taps| response(taps, hertz / RATE.hertz(), 0));
        let error = (got.0 - wanted.0).hypot(got.1 - wanted.1) / wanted.0.hypot(wanted.1);
        assert!(error < 0.05, "{hertz} Hz: {error}");
    }
    // Half of so few taps would lose the bass.
    assert!(has_ends(&feed(512, 0.15)));
}

/// So long that solving takes more hops than usual, and that the outputs fade in groups.
fn heavy() -> Renderer {
    let mut parts = filters(Canceller::Inverse).parts().clone();
    parts.tuning.taps = 24_000;
    let places = (0..16).map(|n| Position::new(1.0, 0.1 * f64::from(n - 8), 0.0)).collect();
    parts.array = LoudspeakerArray::new(places).unwrap();
    parts.corrections = FirMatrix::new(RATE, 1, 16, 0, vec![1.0; 16]).unwrap();
    Renderer::new(&Product::Transaural(TransauralFilters::from_parts(parts).unwrap()), RATE)
}

#[test]
fn a_heavy_preset_follows_more_slowly_and_when_live_is_never_solved_at_once() {
    assert!(heavy().control_lag() > renderer().control_lag());
    let input = [tone(1000.0, 16_000)];
    let still = play(&mut heavy(), &input, &[64], |_| at(0.3, 0.0));
    let jumped = play(&mut heavy(), &input, &[64], |n| at(if n < 3000 { 0.0 } else { 0.3 }, 0.0));
    let settled = 6000 + SHORT_FILTERS;
    for feed in [0, 15] {
        assert!(jumped[feed][settled..] == still[feed][settled..] && jumped[feed][4000] != still[feed][4000]);
        assert!(splatter_db(&jumped[feed][2500..]) < -40.0);
    }

    let mut live = at(0.3, 0.0);
    live.is_live = true;
    let mut renderer = heavy();
    let first = play(&mut renderer, &input, &[64], |_| live.clone());
    assert!(first[0][..1200].iter().all(|sample| *sample == 0.0) && first[0][3000..] == still[0][3000..]);
    // The filters outlast a reset.
    renderer.reset();
    assert!(play(&mut renderer, &input, &[64], |_| live.clone()) == still);
}
