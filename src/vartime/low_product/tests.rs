use super::*;
use crate::testing::{patterned, power_of_two, rng, scaled, to_big};
use std::vec;

#[test]
fn low_products_and_squares_are_right_at_every_length() {
    let rng = &mut rng(1);
    for len in (1..=100).chain([191, 256]) {
        for case in 0..scaled(16) {
            let [a, b] = [(); 2]
                .map(|()| if case == 0 { vec![Word::MAX; len] } else { patterned(rng, len) });
            for factor in [None, Some(&b[..])] {
                let mut acc = a.clone();
                mul_low(&mut acc, factor, &mut vec![Word::MAX; space_for(len)]);
                let product = to_big(&a) * to_big(factor.unwrap_or(&a));
                assert_eq!(to_big(&acc), product % power_of_two(len * WORD_BITS), "{len}");
            }
        }
    }
}
