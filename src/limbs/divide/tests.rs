use super::*;
use crate::testing::{patterned, rng, uniform};
use crypto_bigint::WideWord;

#[test]
fn the_reciprocal_is_exact() {
    let mut rng = rng(1);
    let edges = (0..5000).flat_map(|near| [near, Word::MAX - near]);
    let drawn = [uniform(&mut rng, 200_000), patterned(&mut rng, 20_000)].concat();
    for word in edges.chain(drawn).map(|word| word | 1 << (WORD_BITS - 1)) {
        let expected = (WideWord::MAX / WideWord::from(word)) as Word;
        assert_eq!(LeadingWord::new(word).reciprocal, expected, "{word:x}");
    }
}
