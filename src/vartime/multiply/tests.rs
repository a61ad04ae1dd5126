use super::*;
use crate::testing::{below, patterned, rng, scaled, to_big};

#[test]
fn products_and_squares_are_right_at_any_lengths() {
    let rng = &mut rng(1);
    for case in 0..scaled(3000) {
        let len = below(rng, [12, 100, 270][case % 3]);
        let other_len = [len, below(rng, 270)][case % 2];
        let (a, b) = (patterned(rng, len), patterned(rng, other_len));
        for b in [&a, &b] {
            let mut out = std::vec![Word::MAX; len + b.len()];
            mul(&mut out, &a, b);
            assert_eq!(to_big(&out), to_big(&a) * to_big(b), "case {case}");
        }
    }
}
