use super::*;
use crate::testing::{below, patterned, patterned_odd, power_of_two, rng, scaled};
use crate::testing::{to_big, to_words};
use std::vec;

/// All ones, or small, or with long runs of equal bits: these make carries wrap around.
fn operand(rng: &mut impl rand_core::Rng, len: usize) -> vec::Vec<Word> {
    match below(rng, 8) {
        0 => vec![Word::MAX; len],
        1 => to_words(&below(rng, 3).into(), len),
        2 => to_words(&power_of_two(len * WORD_BITS / 2), len),
        _ => patterned(rng, len),
    }
}

#[test]
fn wrap_around_products_are_right() {
    let rng = &mut rng(1);
    for case in 0..scaled(4000) {
        let len = [1 + below(rng, 130), 24, 48, 96][case % 4];
        let [a, b, mut out] = [(); 3].map(|()| operand(rng, len));
        mul_wrapping(&mut out, &a, &b, &mut vec![Word::MAX; 6 * len]);
        let modulus = power_of_two(len * WORD_BITS) - 1u8;
        assert_eq!(to_big(&out) % &modulus, to_big(&a) * to_big(&b) % modulus, "case {case}");
    }
}

#[test]
fn montgomery_products_are_right_and_reduced() {
    let rng = &mut rng(2);
    for case in 0..scaled(1000) {
        let len = 1 + below(rng, 256);
        let odd = if case % 8 == 0 { vec![Word::MAX; len] } else { patterned_odd(rng, len) };
        let (m, len) = (to_big(&odd), element_len(len));
        let [a, b] = [(); 2].map(|()| to_big(&operand(rng, len)) % &m);
        let (mut acc, space) = (to_words(&a, len), &mut vec![0; SPACE * len]);
        Montgomery::new(&odd, space).mul(&mut acc, Some(&to_words(&b, len)));
        assert!(to_big(&acc) < m, "case {case}");
        assert_eq!((to_big(&acc) << (len * WORD_BITS)) % &m, a * b % &m, "case {case}");
    }
}
