use super::*;
use crate::testing::{patterned, power_of_two, rng, scaled, to_big};
use core::f64::consts::{LN_2, PI};

/// FIPS 186-5, appendix C.1, formula (2), at its best M.
fn average_case(bits: usize, rounds: usize) -> f64 {
    let (k, t) = (bits as f64, rounds as f64);
    let mut sum = 0.0;
    let bounds = (3..(2.0 * (k - 1.0).sqrt()) as u32).map(|m| {
        let (terms, m) = ((2..=m).map(f64::from), f64::from(m));
        sum += terms.map(|j| (m - (m - 1.0) * t - j - (k - 1.0) / j).exp2()).sum::<f64>();
        2.00743 * LN_2 * k / 4.0 * ((-m * t).exp2() + 8.0 * (PI * PI - 6.0) / 3.0 * sum)
    });
    bounds.fold(1.0, f64::min)
}

#[test]
fn the_rounds_meet_the_stated_bound() {
    let edges = (3..MAX_BITS).filter(|&bits| rounds(bits) != rounds(bits - 1));
    for bits in edges.chain((2..=MAX_BITS).step_by(64 / scaled(8))) {
        // Fewer than `bits` odd composites come before a prime, on average.
        let worst_case = bits as f64 * (-2.0 * rounds(bits) as f64).exp2();
        let bound = if bits < 255 { worst_case } else { average_case(bits, rounds(bits)) };
        assert!((bound * bits as f64).log2() < -128.0, "{bits} bits");
    }
    // Table B.1 needs 4 rounds for 2^-100 at 1,024 bits.
    assert!(average_case(1024, 4).log2() < -100.0 && average_case(1024, 3).log2() > -100.0);
}

#[test]
fn rounding_reaches_the_next_eleven_modulo_twelve() {
    let mut rng = rng(1);
    for bits in (65..200).cycle().take(scaled(4000)) {
        let mut x = patterned(&mut rng, usize::div_ceil(bits, WORD_BITS));
        limbs::truncate_bits(&mut x, bits);
        set_bits(&mut x, [0, 1]);
        set_bits(&mut x, [0, bits - 1]);
        let expected = to_big(&x) / 12u8 * 12u8 + 11u8;
        let fits = round_up(&mut x, bits);
        assert_eq!(fits.then(|| to_big(&x)), (expected < power_of_two(bits)).then_some(expected));
    }
}
