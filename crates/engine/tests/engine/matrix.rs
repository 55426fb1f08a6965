//! Fixed matrices: the convolver itself, and resampling.

use pinna_engine::internal::{Kernel, bulk_renderer};
use pinna_engine::{Controls, FirMatrix, Renderer, SampleRate};
use proptest::prelude::*;

use crate::support::*;

fn matrix(inputs: usize, outputs: usize, taps: usize) -> FirMatrix {
    FirMatrix::new(RATE, inputs, outputs, taps / 4, noise(7, inputs * outputs, taps).concat()).unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_shape_equals_direct_convolution(inputs in 1..35usize, outputs in 1..20usize, taps in 1..300usize) {
        let matrix = matrix(inputs, outputs, taps);
        let input = noise(1, inputs, 700);
        let got = play(&mut Renderer::fixed(&matrix), &input, &[100], |_| Controls::default());
        let filters: Vec<f64> = matrix.samples().iter().copied().map(f64::from).collect();
        prop_assert!(error_db(&got, &convolve(&filters, outputs, &input)) < -100.0);
    }

    #[test]
    fn so_does_the_renderer_for_files_but_later(inputs in 1..6usize, outputs in 1..6usize, taps in 1..1700usize) {
        let matrix = matrix(inputs, outputs, taps);
        let input = noise(1, inputs, 3000);
        let filters: Vec<f64> = matrix.samples().iter().copied().map(f64::from).collect();
        let wanted = convolve(&filters, outputs, &input);
        for kernel in Kernel::available() {
            let mut renderer = bulk_renderer(kernel, &matrix);
            let late = renderer.latency() - Renderer::fixed(&matrix).latency();
            let got = play(&mut renderer, &input, &[100], |_| Controls::default());
            let shifted: Vec<Vec<f32>> = got.iter().map(|channel| channel[late..].to_vec()).collect();
            let start: Vec<Vec<f64>> = wanted.iter().map(|channel| channel[..3000 - late].to_vec()).collect();
            prop_assert!(error_db(&shifted, &start) < -100.0);
            renderer.reset();
            prop_assert!(play(&mut renderer, &input, &[64], |_| Controls::default()) == got);
        }
    }
}

#[test]
fn samples_that_are_not_numbers_count_as_silence() {
    let mut clean = noise(2, 2, 1000);
    let mut spoilt = clean.clone();
    for (frame, sample) in [(10, f32::NAN), (200, f32::INFINITY), (300, -f32::MAX), (400, 1e-42)] {
        clean[1][frame] = 0.0;
        spoilt[1][frame] = sample;
    }
    let render =
        |input| play(&mut Renderer::fixed(&matrix(2, 2, 100)), input, &[64], |_| Controls::default());
    assert_eq!(render(&spoilt), render(&clean));
}

#[test]
fn the_response_ends_with_the_tail() {
    let mut renderer = Renderer::fixed(&FirMatrix::new(RATE, 1, 1, 3, vec![1.0; 100]).unwrap());
    let mut impulse = vec![vec![0.0; 400]];
    impulse[0][0] = 1.0;
    let output = play(&mut renderer, &impulse, &[400], |_| Controls::default());
    assert_eq!(output[0].iter().rposition(|sample| sample.abs() > 0.5), Some(renderer.tail()));
    assert_eq!(renderer.latency(), 67);
}

#[test]
fn missing_inputs_are_silent_and_spare_outputs_are_silenced() {
    let matrix = matrix(3, 2, 80);
    let mut input = noise(3, 3, 300);
    let mut output = vec![vec![1.0; 300]; 3];
    Renderer::fixed(&matrix).process(&Controls::default(), &input[..2], &mut output);
    input[2].fill(0.0);
    assert_eq!(output[..2], play(&mut Renderer::fixed(&matrix), &input, &[300], |_| Controls::default()));
    assert_eq!(output[2], [0.0; 300]);
}

#[test]
fn resampling_keeps_level_and_delay_to_20_khz() {
    // Noise has its full strength in the first and the last tap, where a careless resampler cuts.
    let original = matrix(1, 1, 128);
    for hertz in [44_100, 47_999, 88_200, 96_000, 192_000] {
        let moved = original.resampled(SampleRate::new(hertz).unwrap());
        for frequency in [0.0, 100.0, 1000.0, 7777.0, 16_000.0, 20_000.0] {
            let [a, b] =
                [&original, &moved].map(|m| response(m.samples(), frequency / m.rate().hertz(), m.delay()));
            assert!((a.0 - b.0).hypot(a.1 - b.1) < 0.005, "{frequency} Hz at {hertz}: {a:?} became {b:?}");
        }
    }
    assert_eq!(original.resampled(RATE), original);
}

#[test]
fn filters_that_cannot_be_played_are_refused() {
    assert!(FirMatrix::new(RATE, 2, 2, 0, vec![0.0; 7]).is_err());
    assert!(FirMatrix::new(RATE, 1, 1, 4, vec![0.0; 4]).is_err());
    assert!(FirMatrix::new(RATE, 1, 1, 0, vec![f32::NAN]).is_err());
    assert!(FirMatrix::new(RATE, 0, 1, 0, vec![]).is_err());
}
